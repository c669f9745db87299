"""MkDocs hooks that bring files from outside docs/ into the site.

Links are written for the repository, so that they work in a git host. They are turned into the
site's own here, before MkDocs checks them.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTSIDE = (
    *("README.md", "CONTRIBUTING.md", "LICENSE", "sdk/LICENSE", "openapi/*"),
    *("examples/*.md", "examples/*.py", "examples/*.csv"),
)
RELATIVE_LINK = re.compile(r"(?<=\]\()[^):#]+(?=[)#])")


def _site_path(path: str) -> str:
    return "index.md" if path == "README.md" else path.removeprefix("docs/")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for pattern in OUTSIDE:
        for path in sorted(ROOT.glob(pattern)):
            name = _site_path(path.relative_to(ROOT).as_posix())
            files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    folder = Path(str(page.file.abs_src_path)).parent

    def moved(link: re.Match[str]) -> str:
        target = (folder / link[0]).resolve()
        if not target.exists():
            # The site might hold it by chance. MkDocs refuses an absolute link, and names the page.
            return f"/missing/{link[0]}"
        name = _site_path(target.relative_to(ROOT.resolve()).as_posix())
        return posixpath.relpath(name, posixpath.dirname(page.file.src_uri) or ".")

    return RELATIVE_LINK.sub(moved, markdown)
