import { bodyOfText } from '../../posts/html'
import { escapeHtml } from '../values/text'
import { type JsonObject, listOf, objectOf, stringOf } from './values'

/** A card of either editor. Those for e-mail, for signing up and for the paywall are not part of the article. */
export function renderCard(name: string, card: JsonObject): string {
  const html = (key: string, from = card): string => stringOf(from[key]) ?? ''
  const text = (key: string, from = card): string => escapeHtml(html(key, from))
  const wrapped = (tag: string, inner: string): string => inner && `<${tag}>${inner}</${tag}>`
  const figure = (inner: string): string => wrapped('figure', inner + wrapped('figcaption', html('caption')))
  const image = (from: JsonObject): string =>
    text('src', from) && `<img src="${text('src', from)}" alt="${text('alt', from)}">`
  const link = (url: string, label: string): string => url && `<p><a href="${url}">${label || url}</a></p>`
  const { web, showOnWeb } = objectOf(card.visibility)
  const { memberSegment = 'status:-free' } = objectOf(web)
  if (showOnWeb === false || !stringOf(memberSegment)?.includes('status:-free')) return ''

  switch (name.replace(/^card-/, '')) {
    case 'html':
      return html('html')
    case 'markdown':
      return bodyOfText(html('markdown')).html
    case 'image':
      return figure(image(card))
    case 'gallery':
      return figure(listOf(card.images).map(objectOf).map(image).join(''))
    case 'code':
    case 'codeblock':
      return wrapped('pre', wrapped('code', text('code')))
    case 'hr':
    case 'horizontalrule':
      return '<hr>'
    case 'audio':
    case 'video':
      return figure(text('src') && `<${name} src="${text('src')}"></${name}>`)
    case 'embed':
    case 'bookmark':
      return figure(link(text('url'), text('title', objectOf(card.metadata))))
    case 'file':
      return link(text('src'), text('fileTitle'))
    case 'button':
      return link(text('buttonUrl'), text('buttonText'))
    case 'callout':
      return wrapped('blockquote', html('calloutText'))
    case 'toggle':
      return wrapped('h4', html('heading')) + wrapped('div', html('content'))
    case 'header':
      return wrapped('h2', html('header')) + wrapped('p', html('subheader'))
    case 'product':
      return wrapped('h4', html('productTitle')) + wrapped('div', html('productDescription'))
    default:
      return ''
  }
}
