"""The options that say how to read a register, and the sites that come of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoitu.cli._options import option, switch
from geoitu.errors import InputError, Problem, RegisterError, warn

if TYPE_CHECKING:
    from geoitu.io.registers.sites import Register
    from geoitu.stations.site import Site
    from geoitu.stations.validation import Role
    from geoitu.terrain.model import Terrain

_MOST_WARNINGS = 20


@dataclass(frozen=True)
class RegisterOptions:
    mapping: Annotated[Path | None, option("--mapping", "FILE.toml", "Maps the register's own layout.")] = None
    constants: Annotated[list[str] | None, option("--set", "COLUMN=VALUE", "Fill a missing column. Repeatable.")] = None
    layer: Annotated[str | None, option("--layer", "NAME", "The register's sheet or layer.")] = None
    encoding: Annotated[str | None, option("--encoding", "NAME", "The register's code page, such as cp1250.")] = None
    skip_invalid: Annotated[
        bool, switch("--skip-invalid", "Compute the good rows, list the rest, and exit with 1.")
    ] = False

    def read(self, path: Path, role: "Role | None", **kind: Any) -> "Register":
        from geoitu.io.registers.sites import read_register

        for setting in self.constants or ():
            if "=" not in setting:
                raise InputError(f"--set takes COLUMN=VALUE, not {setting!r}")
        constants = {name.strip(): value for name, _, value in (text.partition("=") for text in self.constants or ())}
        how: dict[str, Any] = {
            "mapping": self.mapping,
            "layer": self.layer,
            "encoding": self.encoding,
            "constants": constants,
        }
        return read_register(path, role, skip_invalid=self.skip_invalid, **how, **kind)

    def usable(
        self,
        register: "Register",
        role: "Role | None",
        terrain: "Terrain",
        further_problems: Callable[["Terrain", Sequence["Site"]], Iterable[Problem]] = lambda terrain, sites: (),
    ) -> list["Site"]:
        """The sites of this role. Those that the terrain cannot serve are refused, or moved to `rejected`."""
        from geoitu.propagation.ground import check_ground, off_terrain_problems
        from geoitu.stations.validation import has_role

        sites = [site for site in register.sites if has_role(site.role, role)]
        problems = off_terrain_problems(terrain, sites)
        off = {problem.site_id for problem in problems}
        problems += further_problems(terrain, [site for site in sites if site.id not in off])
        problems = [problem._replace(row=register.row_of.get(problem.site_id or "")) for problem in problems]
        if problems and not self.skip_invalid:
            raise RegisterError(register.source, problems)
        bad = {problem.site_id for problem in problems}
        register.rejected.extend(problems)
        register.sites[:] = [site for site in register.sites if site.id not in bad]
        if not (sites := [site for site in sites if site.id not in bad]):
            if register.rejected:
                raise RegisterError(register.source, register.rejected)
            raise InputError(f"{register.source}: holds no {'receivers' if role == 'rx' else 'transmitters'}")
        for problem in register.rejected[:_MOST_WARNINGS]:
            warn(f"skipped {register.source}: {problem}")
        if len(register.rejected) > _MOST_WARNINGS:
            warn(f"{len(register.rejected):,} faults in all; --json and the table `rejected` list them")
        check_ground(terrain, sites, register.source)
        return sites


def rejected_json(*registers: "Register") -> dict[str, Any]:
    problems = [problem._asdict() for register in registers for problem in register.rejected]
    return {"rejected": problems} if problems else {}


def exit_if_in_part(*registers: "Register") -> None:
    if any(register.rejected for register in registers):
        raise typer.Exit(1)
