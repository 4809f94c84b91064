"""Reading the sheets of the end-zone checks."""

from fieldapp.units import Display


def results(check, **inputs):
    return {each.key: each.value for each in check.work(check.inputs(**inputs)).results}


def said(texts, system="us"):
    return " ".join(Display(system).say(text) for text in texts)
