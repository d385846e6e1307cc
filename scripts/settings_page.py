"""Write docs/settings.md from the settings' declarations: `python -m scripts.settings_page`."""

from pathlib import Path

from core.scenario.settings import DECLARATIONS, MONEY, Declaration

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
INTRODUCTION = """\
# Settings

Set them in a scenario's `settings.toml` under their section, on the command line with
`--set section.key=value`, or in the dashboard. The defaults are the papers', where they have
one. Amounts are in the scenario's currency.
`python -m scripts.settings_page` writes this page.
"""


def page() -> str:
    lines = [INTRODUCTION]
    for section in dict.fromkeys(name.partition(".")[0] for name in DECLARATIONS):
        lines += [f"## {section}\n", "| Key | Default | Allowed | Meaning |", "|---|--:|---|---|"]
        lines += [
            _row(name.removeprefix(f"{section}."), declared)
            for name, declared in DECLARATIONS.items()
            if name.startswith(f"{section}.")
        ]
        lines.append("")
    return "\n".join(lines)


def _row(key: str, declared: Declaration) -> str:
    unit = declared.unit.replace(f"{MONEY}/min", "a minute").replace(MONEY, "")
    if declared.span:
        default = f"{declared.default:g} {unit}".strip()
        allowed = f"{declared.span[0]:,} to {declared.span[1]:,}"
    elif declared.example:
        default = ""
        allowed = f"as in `{declared.example}`"
    else:
        default = declared.default
        allowed = ", ".join(declared.choices) or "a clock time"
    return f"| `{key}` | {default} | {allowed} | {declared.help} |"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
