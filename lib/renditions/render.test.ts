import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { articlePage, PROSE, renderText, splitFrontMatter } from '@/test/articles'
import { compose } from './compose'

const markdownOf = (content: string) => renderText(articlePage(content)).text

test('an article comes without its furniture, under one title', () => {
  const hidden = '<p hidden>FURNITURE</p><div style="display: none">FURNITURE</div><button>FURNITURE</button>'
  expect(markdownOf(hidden)).toBe(`# Spring tides\n\n${`${PROSE}\n\n`.repeat(4)}The last word.\n`)
})

test.each([
  [
    'a heading whose id sounds like furniture',
    '<h2 id="extra-headers">Extra headers<a href="#x">¶</a></h2>',
    '\n## Extra headers\n',
  ],
  ['nested lists', '<ol start="9"><li>one<ul><li>deep</ul><li>two</ol>', '9. one\n   - deep\n10. two'],
  [
    'a task list',
    '<ul><li><input type="checkbox" checked> moor<li><input type="checkbox"> pay</ul>',
    '- [x] moor\n- [ ] pay',
  ],
  ['a quote', '<blockquote><p>Mind the <em>step</em>.<p>Twice.</blockquote>', '> Mind the *step*.\n> \n> Twice.'],
  [
    'highlighted code that holds a fence',
    '<pre class="language-js"><span class="comment">// a &lt; b</span>\n  ```<br>c_d *e*</pre>',
    '````js\n// a < b\n  ```\nc_d *e*\n````',
  ],
  [
    'a lazy figure',
    '<figure><picture> <source srcset="a.webp"> <img src="data:," data-src="a.png" alt="A [boat]"></picture><figcaption>At dawn</figure>',
    '\n![A \\[boat\\]](https://quay.example/blog/a.png)\n\nAt dawn\n',
  ],
  [
    'a table with spans and pipes',
    '<table><caption>Heights</caption><tr><th>Port<th align="right">m<tr><td rowspan="2">A|B<td>1<br>2<tr><td>3<tr><td colspan="2">all</table>',
    'Heights\n\n| Port | m |\n| --- | --: |\n| A\\|B | 1<br>2 |\n| A\\|B | 3 |\n| all |  |',
  ],
  ['a note', '<aside class="admonition note"><p>Bring boots.</p></aside>', '> Bring boots.'],
  [
    'powers and formulas',
    '<p>10<sup>2</sup> and <math><msup><mi>x</mi><mn>2</mn></msup></math></p>',
    '10<sup>2</sup> and `x^{2}`',
  ],
  [
    'text that looks like markup',
    '<p># 1 &lt;script&gt; &amp;copy; *a* snake_case</p>',
    '\\# 1 \\<script> \\&copy; \\*a\\* snake_case',
  ],
])('it keeps %s', (_, html, markdown) => {
  expect(markdownOf(html)).toContain(markdown)
})

test('links are absolute and public, and those that only run in a browser become text', () => {
  const text =
    markdownOf(`<p>${PROSE} <a href="../docs/a (1)">a</a> <a href="//10.0.0.5:8000/b">http://10.0.0.5:8000/b</a>
    <a href="https://share.example/?u=http%3A%2F%2F10.0.0.5%3A8000%2Fc">c</a> <a href=" JavaScript:go()">d</a>
    <a href="http://10.0.0.5:80001/">e</a> <a href="https://user:pw@other.example/">f</a></p>`)
  expect(text).toContain('[a](https://quay.example/docs/a%20\\(1\\)) [https://quay.example/b](https://quay.example/b)')
  expect(text).toContain('[c](https://share.example/?u=https%3A%2F%2Fquay.example%2Fc) d e [f](https://other.example/)')

  const head = '<base href="http://10.0.0.5:8000/docs/"><link rel="canonical" href="tides">'
  const based = renderText(articlePage(`<p>${PROSE} <a href="x">x</a></p>`, { head }))
  expect(based.text).toContain('[x](https://quay.example/docs/x)')
  expect(based.facts?.canonicalUrl).toBe('https://quay.example/docs/tides')
})

describe('a page that is no article', () => {
  test('an index keeps every entry', () => {
    const teaser = (n: number) =>
      `<article><a href="/blog/${n}"><h2>Post ${n}</h2><p>${PROSE.repeat(n)}</p></a></article>`
    const { text } = renderText(
      `<title>Blog</title><nav>FURNITURE</nav><main>${[1, 2, 3, 4].map(teaser).join('')}</main>`,
    )
    for (const n of [1, 2, 3, 4]) expect(text).toContain(`## [Post ${n}](https://quay.example/blog/${n})\n\n${PROSE}`)
    expect(text).not.toContain('FURNITURE')
  })

  test('a manual keeps every section', () => {
    const links = '<ul><li><a href="/a">First option</a><li><a href="/b">Second option</a></ul><pre>moor --now</pre>'
    const sections = `<section><h2>Long</h2><div><div>${`<p>${PROSE}</p>`.repeat(8)}</div></div></section>${`<section><h2>Short</h2>${links}<dl><dt>Berth<dd>${PROSE}</dl></section>`.repeat(3)}`
    expect(renderText(`<title>Manual</title><main>${sections}</main>`).text.match(/## Short/g)).toHaveLength(3)
  })

  test.each([
    [
      '<title>Hours</title><header>FURNITURE</header><p>Open at <b>six<p>Shut</b> at ten',
      '# Hours\n\nOpen at **six**\n\n**Shut** at ten\n',
    ],
    ['just words', 'just words\n'],
    ['<table><tr><td><p>Laid out<td><p>in cells</table>', 'Laid out\n\nin cells\n'],
    ['<frameset><frame src="a"></frameset>', '\n'],
    ['', '\n'],
  ])('%j is given as it reads', (html, markdown) => {
    expect(renderText(html).text).toBe(markdown)
  })
})

describe('front matter', () => {
  const linkedData = JSON.stringify({
    '@context': 'https://schema.org',
    '@type': 'NewsArticle',
    headline: 'Spring tides',
    author: [{ name: 'Sample One' }, { name: 'Sample Two' }],
    datePublished: '2026-03-01T08:00:00.000+0100',
  })

  test.each([
    [
      `<script type="application/ld+json">${linkedData}</script>`,
      'Sample One, Sample Two',
      '2026-03-01T08:00:00+01:00',
    ],
    ['<p class="byline">By Sample One, March 2, 2026</p>', 'Sample One', '2026-03-02'],
    ['<p class="dateline">Sunday, 1 Feb 2026</p>', null, '2026-02-01'],
    ['<time datetime="01/02/2026"></time>', null, null],
  ])('the author and date are read from %s', (content, author, date) => {
    expect(renderText(articlePage(content)).facts).toMatchObject({
      title: 'Spring tides',
      author,
      date,
      language: 'en',
    })
  })

  test('no title breaks out of it', () => {
    const piece = fc.constantFrom(
      '---',
      '\n',
      '\r',
      '\u2028',
      '\u0085',
      '"',
      '\\',
      ': ',
      '#',
      'a',
      '\0',
      '\uffff',
      '😀',
    )
    const rendition = renderText('<p>Body')
    fc.assert(
      fc.property(fc.string({ unit: piece, minLength: 1 }), (title) => {
        const facts = { ...rendition.facts!, title }
        const text = compose({ ...rendition, facts }, { credit: null, mark: null, isExcerpt: false }).body.toString()
        expect(splitFrontMatter(text)).toEqual({ fields: { title, canonical_url: facts.canonicalUrl }, body: 'Body\n' })
        expect(text.split('---')).toHaveLength(3)
      }),
      { seed: 1 },
    )
  })
})

const bytes = (text: string) => Buffer.from(text, 'latin1')

test.each([
  ['iso-8859-1 means windows-1252', 'iso-8859-1', bytes('<p>\x93caf\xe9\x94 \x805'), '“café” €5'],
  ['the header beats the page', 'Shift_JIS', bytes('<meta charset="utf-8"><p>\x92\xaa'), '潮'],
  ['a byte-order mark beats the header', 'iso-8859-1', Buffer.from('\ufeff<p>café'), 'café'],
  ['UTF-16 with a mark', null, Buffer.from('\ufeff<p>café', 'utf16le'), 'café'],
  ['an unknown label is passed over', 'x-none', bytes('<meta charset=koi8-r><p>\xcd\xcf\xd2\xc5'), 'море'],
  ['http-equiv', null, bytes('<meta http-equiv="Content-Type" content="text/html; charset=euc-kr"><p>\x8c\x63'), '똠'],
  ['a late meta', null, bytes(`<!-- <meta charset=big5> ${' '.repeat(2000)}--><meta charset=gb2312><p>\xba\xa3`), '海'],
  ['ISO-2022-JP', 'iso-2022-jp', bytes('<p>\x1b$BD,\x1b(B'), '潮'],
  ['undeclared UTF-8', null, Buffer.from('<p>café'), 'café'],
  ['undeclared UTF-8 with a stray byte', null, bytes('<p>d\xc3\xa9j\xc3\xa0 \xff'), 'déjà \ufffd'],
  ['undeclared windows-1252', null, bytes('<p>caf\xe9'), 'café'],
])('charset: %s', (_, charset, page, text) => {
  expect(renderText(page, { charset }).text).toBe(`${text}\n`)
})
