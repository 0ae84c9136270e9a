import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { LANGUAGES, runSnippet } from '@/test/snippet-runners'
import { curlSnippet, examplePath, nodeSnippet, pythonSnippet } from './snippets'

test.each([
  [['*'], [], '/'],
  [['/docs/*'], [], '/docs/'],
  [['*.pdf'], [], '/example.pdf'],
  [['/drafts/', '/blog/'], ['/drafts/*'], '/blog/'],
  [['/café crème/'], [], '/caf%C3%A9%20cr%C3%A8me/'],
])('the example for %j, less %j, is %s', (allowed_paths, forbidden_paths, path) => {
  expect(examplePath({ allowed_paths, forbidden_paths })).toBe(path)
})

test("a publisher's pattern stays text in a lab's shell", () => {
  const path = examplePath({ allowed_paths: [`/it's "$5"`], forbidden_paths: [] })
  expect(curlSnippet(`http://news.example${path}`)).toBe(
    `curl -i -H "X-API-Key: $LICENSE_KEY" 'http://news.example/it%27s%20%22%245%22'`,
  )
})

test.each(LANGUAGES.filter((language) => language !== 'curl'))(
  'the %s client waits out a rate limit, stops at a quota, and takes the key to no redirect',
  async (language) => {
    const asked: string[] = []
    const server = createServer(({ url = '' }, response) => {
      const isFirstTry = !asked.includes(url)
      asked.push(url)
      const code = url === '/quota' ? 'quota_exceeded' : 'rate_limited'
      if (url === '/moved') response.writeHead(302, { location: '/elsewhere' }).end()
      else if (isFirstTry) response.writeHead(429, { 'retry-after': '1' }).end(JSON.stringify({ error: { code } }))
      else response.end('the page')
    }).listen(0, '127.0.0.1')
    await once(server, 'listening')
    onTestFinished(() => server.close().closeAllConnections())
    const snippet = language === 'Python' ? pythonSnippet : nodeSnippet
    const crawl = (path: string) =>
      runSnippet(language, snippet(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`), 'lic_1')

    expect(await crawl('/page')).toBe('the page\n')
    await expect(crawl('/quota')).rejects.toMatchObject({ stderr: expect.stringContaining('Error: 429') })
    await expect(crawl('/moved')).rejects.toMatchObject({ stderr: expect.stringContaining('Error: 302') })
    expect(asked).toEqual(['/page', '/page', '/quota', '/moved'])
  },
)
