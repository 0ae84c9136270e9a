import { expect, test } from 'vitest'
import { curlSnippet, examplePath } from './snippets'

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
