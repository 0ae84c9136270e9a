import { describe, expect, test } from 'vitest'
import { PROSE, renderText } from '@/test/articles'

const HEADER = '<header><a href="/">FURNITURE</a><p>FURNITURE, all the news that floats</p></header>'
const ASIDE = `<aside><h3>FURNITURE</h3><p>FURNITURE ${PROSE}</p></aside>`
const FOOTER = '<footer><p>FURNITURE. All rights reserved. Privacy, terms, and contact.</p></footer>'
const BANNERS = `<div class="cookie-banner"><p>FURNITURE: we use cookies to measure traffic, and to show you ads.</p></div>
  <div id="cookieConsent">FURNITURE</div><p class="cookie-notice">FURNITURE</p><div class="gdpr">FURNITURE</div>`
const WIDGETS = `<div class="ad">FURNITURE</div><div class="share">FURNITURE</div><div class="promo">FURNITURE</div>
  <section class="comments"><p>FURNITURE, thanks</p></section>`

// Readability behaves in three ways: far below its 500 characters, just below them, and above.
describe.each([1, 2, 4])('an article of %i paragraphs', (count) => {
  const text = `<h1>Tides</h1>${`<p>${PROSE}</p>`.repeat(count)}`

  test.each([
    ['in an article', `${HEADER}${BANNERS}<div class="x">FURNITURE</div><article>${text}</article>${ASIDE}${FOOTER}`],
    ['in main', `${HEADER}<main>${BANNERS}<article>${text}${WIDGETS}${ASIDE}</article></main>${FOOTER}`],
    [
      'in a div',
      `<div id="header">FURNITURE</div>${BANNERS}<div class="content">${text}</div>${ASIDE}${WIDGETS}${FOOTER}`,
    ],
    ['in the body', `${HEADER}${text}${ASIDE}${BANNERS}${FOOTER}`],
    [
      'in something named like furniture',
      `${HEADER}<div class="has-sidebar"><article class="tag-cookies">${text}</article>${ASIDE}</div>${FOOTER}`,
    ],
  ])('%s comes whole and alone', (_, body) => {
    expect(renderText(`<title>Tides</title>${body}`).text).toBe(`# Tides\n${`\n${PROSE}\n`.repeat(count)}`)
  })
})

test('an article keeps what stands before and after its longest part', () => {
  const page = `<article><h1>Tides</h1><p>The lead.</p><div>${`<p>${PROSE}</p>`.repeat(5)}</div><div><h2>Last</h2><p>The end.</p></div></article>`
  expect(renderText(page).text).toMatch(/^# Tides\n\nThe lead\.\n\nTwice.*\n\n## Last\n\nThe end\.\n$/s)
})

test.each([
  '<title>The Quay</title><header><h1>The Quay</h1></header>',
  '<title>The Quay - Spring tides</title>',
  '<title>Spring tides</title><header><h1>The Quay</h1></header>',
])("the title is the article's and not the site's, after %s", (start) => {
  const { facts, text } = renderText(`${start}<article><h1>Spring tides</h1><p>High water.</article>`)
  expect([facts?.title, text]).toEqual(['Spring tides', '# Spring tides\n\nHigh water.\n'])
})
