"""MkDocs hooks: list the tools' pages in the navigation, and publish the example files that pages link to."""

from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parent.parent
TOOLS_SECTION = "Reference for each tool"


def on_config(config: MkDocsConfig) -> None:
    """Add a section with every generated page, so that a new tool needs no entry in mkdocs.yml."""
    docs = Path(config.docs_dir)
    pages = sorted(docs.glob("reference/tools/*.md"))
    config["nav"].append({TOOLS_SECTION: [page.relative_to(docs).as_posix() for page in pages]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Copy the folder examples/, which is outside docs/, into the site."""
    for example in sorted(ROOT.glob("examples/*.*")):
        files.append(File.generated(config, f"examples/{example.name}", abs_src_path=str(example)))


def on_page_markdown(markdown: str, **_: Any) -> str:
    """Point links to examples/ at that copy. As written, they suit a git host, where the folder is one level higher."""
    return markdown.replace("../examples/", "examples/")
