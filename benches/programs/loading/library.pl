% The baseline: a native executable that starts and stops.

:- initialization(true).
