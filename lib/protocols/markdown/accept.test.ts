import { expect, test } from 'vitest'
import { askingForHtml, readWish } from './accept'

test.each([
  ['text/markdown', true, false],
  ['Text/Markdown; charset=UTF-8; variant="a,b;q=0"', true, false],
  ['text/html, text/markdown', true, true],
  ['text/markdown, */*', true, true],
  ['text/markdown;q=0.5, text/html;q=0.4, */*', true, true],
  ['text/markdown, text/html;q=0, */*', true, false],
  ['text/markdown;q=0.9, text/html', false, true],
  ['text/markdown; q=0.5, text/*', false, true],
  ['text/markdown;q=0', false, false],
  ['text/*', false, true],
  ['*/*', false, true],
])('Accept: %s wants Markdown: %s', (accept, wantsMarkdown, acceptsHtml) => {
  expect(readWish(['Accept', accept])).toEqual({ wantsMarkdown, acceptsHtml })
})

test('the origin is asked for HTML in its place, and for whatever else the client would rather have', () => {
  const asked = askingForHtml(['Accept', 'application/json', 'accept', 'text/markdown;q=0.5', 'From', 'a'])
  expect(asked).toEqual(['From', 'a', 'accept', 'text/html;q=0.5, application/json, */*;q=0.001'])
})
