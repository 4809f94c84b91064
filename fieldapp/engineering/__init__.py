"""The method, as pure functions: inches, kips, psi, °F, and seconds since 1970 UTC.

"The report" is O'Brien, Burns and McCullough, Very Early Post-Tensioning of Prestressed
Concrete Pavements, FHWA/TX-86/05+401-1, 1985. docs/method.md gives each formula's limits.
"""

# Every pull stores its version, and is always recomputed by it. New advice is by the last.
METHOD_VERSIONS = (1, 2)
METHOD_VERSION = METHOD_VERSIONS[-1]
