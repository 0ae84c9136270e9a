import { expect, test } from 'vitest'
import { MAX_JSON_DEPTH, MAX_JSON_VALUES, parseBoundedJson } from './json'

const nested = (depth: number, inner = '') => '['.repeat(depth) + inner + ']'.repeat(depth)

test('JSON is read up to its limits, in which the brackets of a text count for nothing', () => {
  const text = nested(MAX_JSON_DEPTH - 1, JSON.stringify({ 'a\\': `"${'[{'.repeat(100)}` }) + ',[]'.repeat(100))
  expect(parseBoundedJson(text)).toEqual(JSON.parse(text))
  expect(() => parseBoundedJson(`["\\\\", ${nested(MAX_JSON_DEPTH)}]`)).toThrow('nested over 64 deep')
  expect(() => parseBoundedJson(`[${'1,'.repeat(MAX_JSON_VALUES)}1]`)).toThrow('over 1000000 values')
})
