"""The report's CSS, in Python because the plugin's zip ships no other kind of file."""

from gisrisk.catalog.language import tr

STYLE = """
@page { size: A4; margin: 16mm 15mm }
* { box-sizing: border-box; -webkit-print-color-adjust: exact; print-color-adjust: exact }
html { background: #eef0f2 }
body { max-width: 220mm; margin: 0 auto; padding: 14mm 15mm; background: white; color: #1c2329;
  font: 10pt/1.4 "Segoe UI", "Helvetica Neue", Arial, "Liberation Sans", sans-serif; overflow-wrap: break-word }
header { border-bottom: 3px solid #17425f; padding-bottom: 2mm }
header p { margin: 0; color: #59626b }
h1 { margin: 0; font-size: 22pt; line-height: 1.2; color: #17425f }
h2 { margin: 7mm 0 2mm; font-size: 14pt; color: #17425f }
h3 { margin: 5mm 0 1mm; font-size: 10.5pt }
h4 { margin: 2.5mm 0 0; padding-bottom: .5mm; font-size: 8pt; border-bottom: 1px solid #8a949d }
h2, h3, h4, h2 + .small, h3 + .small { break-after: avoid }
p, ul { margin: 1.5mm 0 }
ul { padding-left: 5mm }
li { margin: .7mm 0 }
.lead { font-size: 10.5pt }
.lead li:first-child { font-weight: 600 }
.small, figcaption { font-size: 8.5pt; color: #59626b }
aside { margin: 3mm 0; padding: 2mm 3.5mm 1mm; border-left: 4px solid #c77c02; background: #fdf6e7; font-size: 9pt }
aside h3 { margin: 0; font-size: 9.5pt }
figure { margin: 0 0 4mm }
figure, tr, .small, article, aside, .together, .entry { break-inside: avoid }
img { display: block; width: 100% }
table { width: 100%; border-collapse: collapse; font-size: 8.5pt; font-variant-numeric: tabular-nums }
th, td { padding: .9mm 1.6mm; text-align: left; vertical-align: top; border-bottom: 1px solid #e1e5e8 }
th { vertical-align: bottom; border-bottom-color: #8a949d }
.long, code.sum, .entry > *, .name { overflow-wrap: anywhere }
.number { text-align: right }
.number + :not(.number) { padding-left: 3mm }
td.number, td.short, .keyed { white-space: nowrap }
.unit { display: block; font-weight: normal; color: #59626b }
code { font: 7.5pt Consolas, "DejaVu Sans Mono", monospace; color: #59626b }
code.sum { display: block; font-size: 7pt }
.swatch { display: inline-block; width: .85em; height: .85em; margin-right: .4em; border: 1px solid #59626b;
  border-radius: 2px; vertical-align: -.08em }
article { margin: 3mm 0; padding: 2mm 3.5mm; border: 1px solid #c5ccd2; border-radius: 4px }
article h3 { display: flex; gap: 3mm; align-items: baseline; margin: 0; font-size: 11.5pt }
article h3 .name { flex: 1 }
article h3 .keyed { font-size: 9pt; font-weight: normal }
.place { padding: .3mm 2mm; border-radius: 3px; background: #17425f; color: white; font-size: 9pt; white-space: nowrap }
.yearly { margin-bottom: 0; font-weight: 600 }
.why { font-size: 8.5pt; line-height: 1.3 }
article table, .entry { font-size: 7.5pt; line-height: 1.2 }
article th, article td { padding: .25mm 1mm }
.pair { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 6mm }
.zones { margin-top: 1.5mm }
.flow .results, .inputs { columns: 2; column-gap: 6mm }
.entry { display: flex; gap: 2mm; align-items: baseline; padding: .12mm 0; border-bottom: 1px solid #eef0f2 }
.entry > :first-child { flex: 1 0 25mm }
.entry b { font-weight: 600; text-align: right }
.origin { flex: none; width: 13mm; border-radius: 2px; text-align: center; font-size: 7pt; color: #59626b }
.origin:lang(pt) { width: 16mm; white-space: nowrap }
.derived { background: #e3eff7; color: #17425f }
.assumed { background: #fbe9c0; color: #6b4300 }
.bar { display: block; width: 22mm }
.bar span { display: block; height: 2.6mm; margin-top: .4mm }
@media print { html { background: none } body { max-width: none; padding: 0 } }
@media screen and (max-width: 640px) {
  body { padding: 4mm } section { overflow-x: auto } .pair { display: block } .flow .results, .inputs { columns: 1 } }
"""  # not translated


def page_numbers() -> str:
    words = tr("{page} of {pages}", page='" counter(page) "', pages='" counter(pages) "')  # not translated: the CSS.
    box = f'content: "{words}"; font: 8pt Arial, sans-serif; color: #59626b'  # not translated
    return f"@page {{ @bottom-right {{ {box} }} }}"
