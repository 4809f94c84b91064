"""The method, as pure functions: inches, kips, psi, °F, and seconds since 1970 UTC.

"The report" is O'Brien, Burns and McCullough, Very Early Post-Tensioning of Prestressed
Concrete Pavements, FHWA/TX-86/05+401-1, 1985. docs/method.md gives each formula's limits.
"""

# Stored with every pull. Raise it with any change that alters an allowed force, and keep the
# old calculation reachable, so that old records still recompute.
METHOD_VERSION = 1
