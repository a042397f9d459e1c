"""Clear-air loss between two stations on the ground: ITU-R P.452-18, without its rain scatter."""

from geoitu._physics import COASTAL, INLAND, SEA
from geoitu.itu.p452._profile import BasicLoss, basic_loss

__all__ = ["COASTAL", "INLAND", "SEA", "BasicLoss", "basic_loss"]
