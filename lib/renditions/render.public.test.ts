import { readFileSync } from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { renderText } from '@/test/articles'
import { parsePage, removeAll } from './html/document'

function publicFile(name: string, encoding: BufferEncoding = 'utf8') {
  if (!process.env.PUBLIC_DATA_DIR) throw new Error('Set PUBLIC_DATA_DIR to the folder of public test data.')
  return readFileSync(path.join(process.env.PUBLIC_DATA_DIR, name), encoding)
}

const inCdata = (xml: string) =>
  [...xml.matchAll(/<(content:encoded|description|content)[^>]*>\s*<!\[CDATA\[(.*?)\]\]>/gs)].map((match) => match[2]!)
const wordsOf = (text: string) => text.toLowerCase().match(/\p{L}{4,}/gu) ?? []

const posts = [
  ...['rss-parser/content-encoded.rss', 'rss-parser/heise.atom'].flatMap((name) => inCdata(publicFile(name))),
  ...['ghost-migrate/sample.xml', 'ghost-migrate/has-meta.xml'].flatMap((name) => inCdata(publicFile(name))),
  ...inCdata(publicFile('rss-parser/encoding.rss', 'latin1')),
]
  .map((html) => {
    const { body } = parsePage(html)
    removeAll(body, 'script, style')
    const page = `<title>Post</title><nav>FURNITURE</nav><main><article>${html}</article></main><footer>FURNITURE</footer>`
    return { page, words: wordsOf(parsePage(body.innerHTML.replaceAll('<', ' <')).body.textContent ?? '') }
  })
  .filter(({ words }) => words.length >= 10)

test('posts from feeds and exports keep their words, and lose the furniture', () => {
  let [kept, all] = [0, 0]
  for (const { page, words } of posts) {
    const { text } = renderText(page)
    const given = new Set(wordsOf(text))
    expect(text).not.toContain('FURNITURE')
    kept += words.filter((word) => given.has(word)).length
    all += words.length
  }
  console.info(`${posts.length} posts: ${kept} of ${all} words kept`)
  expect(posts.length).toBeGreaterThan(20)
  expect(kept / all).toBeGreaterThan(0.99)
})

test('their excerpts keep to the limit', () => {
  for (const { page } of posts) {
    const { text } = renderText(page, { excerptWords: 30 })
    expect(text.split(/\s+/).filter((word) => /\p{L}/u.test(word)).length).toBeLessThanOrEqual(30)
  }
})
