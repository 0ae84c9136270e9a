import domino from '@mixmark-io/domino'
import { parseHTML } from 'linkedom'

export const TEXT_NODE = 3
/** The time that Readability takes grows faster than the depth. */
const MAX_DEPTH = 512

/** domino parses as a browser does, with implied and misnested tags. linkedom does not, but Readability runs on it. */
export function parsePage(html: string): Document {
  const root = domino.createDocument(html, true).documentElement
  if (isDeeperThan(MAX_DEPTH, root)) throw new RangeError(`The page nests more than ${MAX_DEPTH} elements`)
  return parseHTML(root.outerHTML).document
}

function isDeeperThan(depth: number, element: Element): boolean {
  for (let child = element.firstElementChild; child; child = child.nextElementSibling) {
    if (depth <= 1 || isDeeperThan(depth - 1, child)) return true
  }
  return false
}

export function select(root: ParentNode, selector: string): Element[] {
  return [...root.querySelectorAll(selector)]
}

export function removeAll(root: ParentNode, selector: string): void {
  for (const element of select(root, selector)) element.remove()
}

export function unwrap(element: Element): void {
  element.replaceWith(...element.childNodes)
}

export function textOf(node: Node | null | undefined): string {
  return (node?.textContent ?? '').replace(/\s+/g, ' ').trim()
}

export function escapeHtml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;')
}
