"""The desk checks, by the name that the command line and the page use."""

from fieldapp.desk import bent_strand, bond_length, bursting, end_steel, girder_transfer, losses, spalling

CHECKS = {
    module.CHECK.name: module.CHECK
    for module in (end_steel, bursting, girder_transfer, spalling, losses, bond_length, bent_strand)
}
