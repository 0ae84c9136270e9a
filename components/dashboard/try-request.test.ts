import { expect, test } from 'vitest'
import { contentTarget } from './try-request'

test.each([
  ['blog/a b', '/licensed-content/blog/a%20b?site=news'],
  ['https://news.example/blog/?page=2#top', '/licensed-content/blog/?site=news&page=2'],
  ['/../api/v1/keys', '/licensed-content/api/v1/keys?site=news'],
  ['/%2e%2e\\admin', '/licensed-content/admin?site=news'],
  ['', '/licensed-content/?site=news'],
  ['https://', null],
])('whatever is typed, the key goes to the gate alone: %j', (typed, target) => {
  expect(contentTarget(typed, 'news')).toBe(target)
})
