import { STYLE, STYLE_SOURCE } from './html-style'
import type { Fact, Item, Party, Printable, Section, Sum } from './model'

/** The page needs nothing from anywhere, and can run nothing. It says so itself, which holds for a saved copy too. */
const POLICY = `default-src 'none'; style-src ${STYLE_SOURCE}; img-src data:`

interface Markup {
  source: string
}
type Piece = string | Markup | Markup[] | null | undefined | false

/** Every string put into the template is escaped. Only what this function made goes in as it is. */
function html(template: TemplateStringsArray, ...pieces: Piece[]): Markup {
  const sourceOf = (piece: Piece): string => {
    if (typeof piece === 'string') return piece.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
    if (Array.isArray(piece)) return piece.map(sourceOf).join('')
    return piece ? piece.source : ''
  }
  return { source: template.map((literal, index) => literal + sourceOf(pieces[index])).join('') }
}

/** Keeps its line breaks, and keeps its direction from reaching the text around it. */
function text(words: string): Markup {
  return html`<bdi>${words}</bdi>`
}

/** One self-contained page, which a browser prints in any script that it has fonts for. */
export function renderHtml(document: Printable): string {
  const { title, reference, logo, mark, parties, footer } = document
  const [{ name }] = parties
  const brand = logo
    ? html`<img alt="${name}" src="data:${logo.type};base64,${Buffer.from(logo.bytes).toString('base64')}">`
    : html`<p class="brand">${text(name)}</p>`
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} ${reference}</title>
<style>${{ source: STYLE }}</style>
</head>
<body>
<header><h1>${title}</h1>${brand}</header>
<main>
${factList(document.facts)}
${mark && html`<p class="mark ${mark.tone}"><strong>${mark.label}</strong> ${text(mark.note)}</p>`}
<div class="parties">${parties.map(partyBlock)}</div>
<p class="headline">${text(document.headline)}</p>
${document.sections.map(sectionBlock)}
</main>
${footer && html`<footer class="text">${text(footer)}</footer>`}
</body>
</html>
`.source
}

function partyBlock({ role, name, details }: Party): Markup {
  const lines = details.flatMap((detail) => detail.split('\n')).map((line) => html`<p>${text(line)}</p>`)
  return html`<div><h2>${role}</h2><p><strong>${text(name)}</strong></p>${lines}</div>`
}

function factList(facts: Fact[]): Markup {
  const rows = facts.map(
    ({ label, value, note }) =>
      html`<div><dt>${label}</dt><dd>${text(value)}${note && html`<p class="note">${text(note)}</p>`}</dd></div>`,
  )
  return html`<dl>${rows}</dl>`
}

function sectionBlock(section: Section): Markup {
  if (section.kind === 'items') return html`${itemTable(section.items)}${sumTable(section.sums)}`
  const body = section.kind === 'facts' ? factList(section.facts) : html`<p class="text">${text(section.text)}</p>`
  return html`<section>${section.heading && html`<h2>${section.heading}</h2>`}${body}</section>\n`
}

function itemTable(items: Item[]): Markup {
  const hasPeriods = items.some(({ period }) => period)
  const rows = items.map(
    ({ description, detail, period, amount }) =>
      html`<tr><td>${text(description)}<p class="muted">${text(detail)}</p></td>${hasPeriods && html`<td class="period muted">${text(period)}</td>`}<td class="amount">${amount}</td></tr>\n`,
  )
  return html`<table><thead><tr><th scope="col">Description</th>${hasPeriods && html`<th scope="col">Period (UTC)</th>`}<th scope="col" class="amount">Amount</th></tr></thead><tbody>${rows}</tbody></table>\n`
}

function sumTable(sums: Sum[]): Markup {
  const rows = sums.map(
    ({ label, amount, isStrong }) =>
      html`<tr${isStrong && html` class="strong"`}><th scope="row">${text(label)}</th><td class="amount">${amount}</td></tr>\n`,
  )
  return html`<table class="sums"><tbody>${rows}</tbody></table>\n`
}
