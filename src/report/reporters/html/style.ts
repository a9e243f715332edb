// The page's style sheet, for light and dark screens.

export const style = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f6f8; --line: #dcdfe4; --text: #1c2128; --faint: #5d6673; --chosen: #dfeafc;
  --pass: #18793a; --fail: #c8222e; --skip: #8f6400; --xfail: #0a7080; --xpass: #7f42c4;
  --mono: ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --panel: #1b212a; --line: #323a46; --text: #e3e8ee; --faint: #97a1ae; --chosen: #213652;
    --pass: #4cc26a; --fail: #ff7770; --skip: #dfae3a; --xfail: #4fc4d4; --xpass: #c49bff;
  }
}
* { box-sizing: border-box; }
body {
  display: grid; grid-template-columns: minmax(0, 28rem) minmax(0, 1fr); gap: 1.5rem 2.5rem; align-items: start;
  max-width: 100rem; margin: 0 auto; padding: 1.5rem 2rem 4rem;
  background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif;
}
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: .4rem 0 .6rem; font-size: 1rem; }
p { margin: .5rem 0; color: var(--faint); }
button, input { color: inherit; font: inherit; }
button, summary, tr { cursor: pointer; }
.pass { color: var(--pass); }
.fail, .error, .missing { color: var(--fail); }
.skip { color: var(--skip); }
.xfail { color: var(--xfail); }
.xpass { color: var(--xpass); }

header { grid-column: 1 / -1; }
.bar { display: flex; gap: 1px; height: 6px; overflow: hidden; border-radius: 3px; }
.bar i { min-width: 3px; background: currentColor; }
header .bar { height: 10px; border-radius: 5px; }

nav { position: sticky; top: 1rem; max-height: calc(100vh - 2rem); overflow-y: auto; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .3rem .5rem; }
th { width: 100%; padding-left: calc(.5rem + min(var(--depth), 6) * .8rem); }
th button { padding: 0; border: 0; background: none; font-weight: normal; text-align: left; overflow-wrap: anywhere; }
th { text-align: left; }
td { color: var(--faint); text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
td .bar { width: 3.5rem; }
td.rate { font-weight: 600; }
td.fail { color: var(--fail); }
tr:hover, summary:hover { background: var(--panel); }
tr:has([aria-pressed=true]) { background: var(--chosen); }

#filters, #statuses { display: flex; flex-wrap: wrap; gap: .4rem; }
#search { flex: 1 1 18rem; padding: .35rem .7rem; border: 1px solid var(--line); border-radius: 6px; background: none; }
#statuses button, #more { padding: .35rem .7rem; border: 1px solid var(--line); border-radius: 6px; background: none; }
#statuses [aria-pressed=true] { border-color: currentColor; background: var(--chosen); }
#more, #outside { margin-top: 1rem; }

details { border-top: 1px solid var(--line); }
summary { display: flex; gap: .7rem; align-items: baseline; padding: .4rem .3rem; list-style: none; }
summary::before { content: "\\25b8"; flex: none; width: .6rem; color: var(--faint); }
[open] > summary::before { content: "\\25be"; }
.badge { flex: none; width: 4.2rem; font-size: .75rem; text-transform: uppercase; }
.name { font: 13px var(--mono); overflow-wrap: anywhere; }
.reason { flex: 1 1 0; overflow: hidden; color: var(--faint); text-overflow: ellipsis; white-space: nowrap; }
[open] .reason { min-width: 30%; white-space: normal; overflow-wrap: anywhere; }
.time { flex: none; color: var(--faint); font-variant-numeric: tabular-nums; }
.body { padding: 0 .3rem .8rem 1.6rem; }
dl { display: grid; grid-template-columns: 6rem minmax(0, 1fr); gap: .1rem 1rem; margin: 0 0 .5rem; }
dt { color: var(--faint); overflow-wrap: anywhere; }
dd { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
pre {
  max-height: 32rem; margin: 0; padding: .7rem .9rem; overflow: auto; border-radius: 6px;
  background: var(--panel); font: 12.5px/1.5 var(--mono); white-space: pre-wrap; overflow-wrap: anywhere;
}
mark { background: none; color: var(--fail); font-weight: bold; }

@media (max-width: 60rem) {
  body { grid-template-columns: minmax(0, 1fr); padding: 1rem; }
  nav { position: static; max-height: 50vh; }
}
`;
