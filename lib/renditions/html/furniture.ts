import { removeAll, select, textOf, unwrap } from './document'
import { writeFormula } from './formulas'

const NEVER_READ =
  'script, style, template, noscript, svg, canvas, object, embed, dialog, nav, select, textarea, ' +
  'input:not([type=checkbox]), rp, [hidden]:not([hidden=until-found]), [role=navigation], [role=search], ' +
  '[role=dialog], [role=alertdialog]'
const HIDING_STYLE = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i
const HEADINGS = 'h1, h2, h3, h4, h5, h6'
const LANGUAGE_CLASS = /(?:^|\s)(?:language-|lang-|highlight-(?:source-)?|brush:\s*)([\w+#.-]{1,30})/

/** Takes out what no reader of any page reads, and shields from Readability what it would mistake for furniture. */
export function tidy(body: Element): void {
  for (const formula of select(body, 'math')) writeFormula(formula)
  for (const block of select(body, 'pre')) flattenCode(block)
  for (const heading of select(body, HEADINGS)) tidyHeading(heading)
  for (const fallback of select(body, 'noscript')) rescueImage(fallback)
  removeAll(body, `${NEVER_READ}, button, [aria-hidden=true]:not(img):not(main):not(:has(p))`)
  for (const element of select(body, '[style]')) {
    if (HIDING_STYLE.test(element.getAttribute('style') ?? '')) element.remove()
  }
  // Readability drops every input and aside, and the alignment of cells.
  for (const box of select(body, 'input')) {
    box.replaceWith(...(box.closest('li') ? [box.hasAttribute('checked') ? '☑ ' : '☐ '] : []))
  }
  for (const note of select(body, 'aside')) {
    if (/note|admonition|callout/i.test(`${note.getAttribute('role')} ${note.className}`)) renameTo('blockquote', note)
  }
  for (const cell of select(body, 'th, td')) {
    const styled = /text-align\s*:\s*(\w+)/i.exec(cell.getAttribute('style') ?? '')?.[1]
    const side = styled ?? cell.getAttribute('align')
    if (side) cell.setAttribute('data-align', side.toLowerCase())
  }
}

function renameTo(name: string, element: Element): void {
  const renamed = element.ownerDocument.createElement(name)
  renamed.append(...element.childNodes)
  element.replaceWith(renamed)
}

/** A highlighter's spans have classes such as `comment`. */
function flattenCode(block: Element): void {
  const holders = [block.querySelector('code'), block, block.parentElement, block.parentElement?.parentElement]
  const names = holders.map((holder) => LANGUAGE_CLASS.exec(holder?.getAttribute('class') ?? '')?.[1])
  const language = names.find(Boolean)
  removeAll(block, 'button, script, style, .linenos, .lineno, .line-numbers-rows')
  for (const lineEnd of select(block, 'br')) lineEnd.replaceWith('\n')
  for (const line of select(block, 'div')) if (!line.textContent?.endsWith('\n')) line.append('\n')
  block.replaceChildren(block.textContent ?? '')
  block.removeAttribute('class')
  if (language) block.setAttribute('data-language', language)
}

/** An id made from a heading such as "Extra headers" says nothing of its role. */
function tidyHeading(heading: Element): void {
  for (const link of select(heading, 'a[href^="#"], button')) {
    if (/[\p{L}\p{N}]/u.test(textOf(link))) unwrap(link)
    else link.remove()
  }
  const squeezed = (text: string): string => text.toLowerCase().replace(/[^\p{L}]/gu, '')
  const words = squeezed(textOf(heading))
  heading.removeAttribute('id')
  const section = heading.parentElement
  if (section?.id && squeezed(section.id) === words && words !== 'comments') section.removeAttribute('id')
}

/** A lazy image may have its address only in the `noscript` that follows it. */
function rescueImage(fallback: Element): void {
  const lazy = fallback.previousElementSibling
  const source = fallback.querySelector('img')?.getAttribute('src')
  if (source && lazy?.localName === 'img') lazy.setAttribute('src', source)
}
