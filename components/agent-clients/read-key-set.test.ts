import { expect, test } from 'vitest'
import { readKeySet } from './read-key-set'

function read(text: string) {
  const data = new FormData()
  data.set('jwks', text)
  return readKeySet(data)
}

test.each([
  '{"keys": [{"kty": "EC"}]}',
  '{"kty": "EC"}',
  '```json\r\n{"keys": [{"kty": "EC"}]}\r\n```',
  '{\n\u00a0\u00a0“kty”: “EC”\n}',
])('takes keys as they are pasted from a file, a chat or a mail: %j', (text) => {
  expect(read(text)).toEqual({ keys: [{ kty: 'EC' }] })
})

test('names the cause of a refusal', () => {
  expect(() => read('{"kty": "EC",}')).toThrow('position 13')
  expect(() => read('-----BEGIN PUBLIC KEY-----')).toThrow('PEM')
})
