"""One function per command, with every option of that command.

This file imports nothing, and the modules import heavy packages only inside their functions, so
that a command loads only what it needs.

A function returns its result. If the command's text needs more than that result, the function also
takes `echo`, which receives the text. Messages go to the logger `benchkit`.
"""
