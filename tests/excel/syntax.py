"""VBA's syntax, as judged by antlr4-vba, which follows Microsoft's specification."""

import re

from antlr4 import CommonTokenStream, InputStream
from antlr4.error.ErrorListener import ErrorListener
from antlr4_vba.vbaLexer import vbaLexer
from antlr4_vba.vbaParser import vbaParser


class _Errors(ErrorListener):
    def __init__(self):
        self.found = []

    def syntaxError(self, recognizer, symbol, line, column, message, error):
        self.found.append(f"line {line}: {message[:200]}")


def syntax_errors(source):
    """Both branches of an #If are parsed. The grammar wants a module's header to be its name alone."""
    body = re.sub(r"(?m)^(#|Attribute ).*$", "", source.replace("\r\n", "\n"))
    errors = _Errors()
    lexer = vbaLexer(InputStream(f'Attribute VB_Name = "Checked"\n{body}'))
    parser = vbaParser(CommonTokenStream(lexer))
    for recognizer in (lexer, parser):
        recognizer.removeErrorListeners()
        recognizer.addErrorListener(errors)
    parser.startRule()
    return errors.found
