"""Reinforced-concrete frames: members, joints, mechanisms and capacity curves."""
