import fc from 'fast-check'
import { expect, test } from 'vitest'
import { numberedWords, renderText } from '@/test/articles'

const cut = (html: string, excerptWords: number) => renderText(html, { excerptWords })
const everything = (html: string, excerptWords: number) =>
  (['markdown', 'html'] as const).map((to) => {
    const { facts, text } = renderText(html, { excerptWords, to })
    return JSON.stringify(facts) + text
  })

test('an excerpt is the first words with their structure, and its title counts', () => {
  const { facts, text } = cut(
    `<title>Two words</title><h2>One</h2><ul><li>two <b>thr</b>ee<li><em>four five</em></ul><p>${numberedWords(50)}`,
    6,
  )
  expect([facts?.title, text]).toEqual(['Two words', '## One\n\n- two **thr**ee\n- *four…*\n'])
})

test('it never has more than its words, nor more than half of the page', () => {
  const between = fc.constantFrom(' ', '<p>', '<br>', '</li><li>', ' <b>', '</b> ', '<td> ', '&nbsp;', '—', '<pre>')
  fc.assert(
    fc.property(fc.array(between, { maxLength: 60 }), fc.integer({ min: 1, max: 40 }), (separators, limit) => {
      const html = separators.map((separator, index) => `${separator}w${index}`).join('')
      for (const text of everything(html, limit)) {
        const given = text.match(/w\d+/g) ?? []
        expect(given.length).toBeLessThanOrEqual(Math.min(limit, separators.length / 2))
        expect(given).toEqual(given.map((_, index) => `w${index}`))
      }
    }),
    { seed: 2, numRuns: 40 },
  )
  expect(cut(`<p>${numberedWords(500)}`, 100).text).toBe(`${numberedWords(100)}…\n`)
})

test.each([
  ['Japanese', '大潮は月に二度やって来ます。'],
  ['Chinese', '每个月有两次大潮'],
  ['Thai', 'น้ำขึ้นสูงเดือนละสองครั้ง'],
  ['one endless word', 'abcdefghij'],
  ['words joined by underscores', 'high_water_'],
  ['emoji', '👩‍👩‍👧🌊'],
])('%s is cut too', (_, phrase) => {
  const page = phrase.repeat(400)
  const given = cut(`<p>${page}`, 10).text.slice(0, -2).replaceAll('\\', '')
  expect(page.startsWith(given)).toBe(true)
  expect(given.length).toBeGreaterThanOrEqual(10)
  expect(given.length).toBeLessThan(400)
})

test('the rest hides nowhere', () => {
  const rest = `${numberedWords(60)} REST`
  const linkedData = { '@context': 'https://schema.org', '@type': 'Article', articleBody: rest, description: rest }
  const page = `<html lang="${rest}"><title>${rest}</title><meta name="description" content="${rest}">
    <meta name="author" content="REST ${rest}"><meta name="date" content="${rest}">
    <link rel="canonical" href="/${rest}"><script type="application/ld+json">${JSON.stringify(linkedData)}</script>
    <!-- ${rest} --><pre class="language-REST">x</pre><p title="${rest}" data-x="${rest}"><img alt="${rest}" src="/REST.png">
    <img alt="${rest}"><a href="/REST">go</a><x-rest>on</x-rest><template>${rest}</template><span hidden>${rest}</span> ${rest}`
  for (const text of everything(page, 20)) {
    expect(text).toContain('w1 w2')
    expect(text).not.toMatch(/rest|w21/i)
  }
})

test('an excerpt in HTML keeps text as text', () => {
  const page = `<title>&lt;/title&gt;"</title><p>&lt;script&gt;go()&lt;/script&gt; ${numberedWords(40)}`
  const { text } = renderText(page, { excerptWords: 12, to: 'html' })
  expect(text).toContain('<title>&lt;/title&gt;&quot;</title>')
  expect(text).toContain('<article><p>&lt;script&gt;go()&lt;/script&gt; w1')
})

test("the origin's own Markdown and text are cut, without front matter, comments or targets", () => {
  const source = `---\nsummary: REST\n---\n<!-- REST -->\n# A [b](/REST) ![REST](/REST)\n\n${numberedWords(20)} REST`
  expect(renderText(source, { from: 'markdown', excerptWords: 5 }).text).toBe('# A b \n\nw1 w2…\n')
  expect(renderText('one two six ten', { from: 'text', to: 'text', excerptWords: 100 }).text).toBe('one two…\n')
})
