import { removeAll, select, textOf } from './document'

const NAMED_AS_FURNITURE =
  /(?:^|[\s_-])(?:sidebar|breadcrumbs?|navbar|nav|menu|masthead|footer|cookies?|consent|gdpr|share|sharing|social|newsletter|subscribe|promo|popup|comments|related|advert\w*|ads?|skip)(?:$|[\s_-])/i
const BY_ROLE = 'aside, [role=complementary], [role=banner], [role=contentinfo], form'
const MAY_BE_NAMED = 'div, ul, section, p'
/** What a wrapper with a name such as `has-sidebar` or `social-embed` may hold, and furniture does not. */
const CONTENT = 'h1, main, pre, table, blockquote, figure'
/** Readability has yet to read these. */
const BYLINES = '[rel=author], [class*=byline], [class*=author], [itemprop*=author]'
const LONGEST_WIDGET = 500
const EDGES = 'header, footer, [role=banner], [role=contentinfo], #header, .site-header'
const PAGE_EDGE = 'data-page-edge'

/** The one `article` that the page is about, if its markup says so. */
export function subjectOf(root: Element): Element | undefined {
  const headed = select(root, 'article').filter(
    (piece) => piece.querySelector('h1') && piece.querySelector('p') && !piece.parentElement?.closest('article, aside'),
  )
  return headed.length === 1 ? headed[0] : undefined
}

function isNamedAsFurniture(element: Element): boolean {
  return NAMED_AS_FURNITURE.test(`${element.className} ${element.id}`.replace(/(?<=[a-z])(?=[A-Z])/g, '-'))
}

function isPageEdge(element: Element): boolean {
  return !element.closest('main, [role=main], article, section, blockquote, figure')
}

/** Readability keeps whatever stands beside the text, and on a short page it stops heeding names. */
export function removeWidgets(body: Element): void {
  const longest = Math.min(LONGEST_WIDGET, textOf(body).length / 2)
  for (const element of select(body, MAY_BE_NAMED).filter(isNamedAsFurniture)) {
    if (textOf(element).length < longest && !element.querySelector(`${CONTENT}, ${BYLINES}`)) element.remove()
  }
  const headings = select(body, 'h1').length
  for (const edge of [...select(body, EDGES).filter(isPageEdge), ...select(body, 'aside')]) {
    const hasOnlyHeading = headings === 1 && edge.querySelector('h1')
    if (!hasOnlyHeading && textOf(edge).length < longest) edge.setAttribute(PAGE_EDGE, '')
  }
}

/** The page's own header, footer and asides, which `removeWidgets` left for their bylines. */
export function removePageEdges(found: Element): void {
  removeAll(found, `[${PAGE_EDGE}]`)
}

/** A page's own content by its markup alone. It changes `body`. */
export function mainContentOf(body: Element): Element {
  const main = select(body, 'main, [role=main]').find((element) => textOf(element) !== '') ?? body
  removeAll(main, '#comments, .comments, .comments-area, #disqus_thread')
  const subject = subjectOf(main)
  const wholeLength = textOf(main).length
  const isMinor = (element: Element): boolean => textOf(element).length < wholeLength / 2
  const isBesideText = (element: Element): boolean =>
    element.localName === 'aside' && select(main, 'p').some((paragraph) => !paragraph.closest('aside, header, footer'))
  for (const element of [...select(main, BY_ROLE), ...select(main, MAY_BE_NAMED).filter(isNamedAsFurniture)]) {
    if (!(subject && element.contains(subject)) && (isMinor(element) || isBesideText(element))) element.remove()
  }
  for (const element of select(main, EDGES)) {
    if (main === body && isPageEdge(element) && textOf(element).length < wholeLength) element.remove()
  }
  return main
}
