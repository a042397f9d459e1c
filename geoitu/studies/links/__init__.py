"""Does each link of a register clear the ground? (P.530)"""
