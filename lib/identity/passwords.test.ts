import { scryptSync } from 'node:crypto'
import { expect, test } from 'vitest'
import { outcomesOf } from '@/test/people'
import { hashNewPassword, newPasswordField, passwordMatches } from './passwords'

function cheapHash(password: string): string {
  return `scrypt$4$8$1$salt$${scryptSync(password, 'salt', 32, { N: 16, r: 8, p: 1 }).toString('base64url')}`
}

test('a hash is salted, and fits its password however the accents were encoded', async () => {
  const [one, other] = await Promise.all([1, 2].map(() => hashNewPassword('caf\u00e9 au lait', 'a@lab.example')))
  expect(one).toMatch(/^scrypt\$15\$8\$3\$/)
  const [salt, key] = one!.split('$').slice(-2)
  expect(scryptSync('caf\u00e9 au lait', salt!, 32, { N: 2 ** 15, p: 3, maxmem: 2 ** 26 }).toString('base64url')).toBe(
    key,
  )
  expect(one).not.toBe(other)
  expect(await passwordMatches('cafe\u0301 au lait', one!)).toBe(true)
  expect(await passwordMatches('caf\u00e9 au lait ', one!)).toBe(false)
})

test('a hash made at another cost still works, and a missing one fits nothing', async () => {
  expect(await passwordMatches('old password', cheapHash('old password'))).toBe(true)
  expect(await passwordMatches('no account', null)).toBe(false)
})

test.each([
  ['too short', 'Use at least 10 characters.'],
  ['abababababab', 'Use at least four different characters.'],
  ['long'.repeat(65), 'Use at most 256 characters.'],
])('a weak or oversized password is refused with the reason (%#)', (password, message) => {
  expect(newPasswordField.safeParse(password).error?.issues[0]?.message).toBe(message)
})

test("the account's own address is no password", async () => {
  await expect(hashNewPassword('Someone@lab.example', 'someone@lab.example')).rejects.toMatchObject({
    fields: { password: 'Do not use your e-mail address.' },
  })
})

test('a flood of checks is refused past a bounded queue, and the queue recovers', async () => {
  const stored = cheapHash('secret')
  const outcomes = await outcomesOf(Array.from({ length: 110 }, () => passwordMatches('secret', stored)))
  expect(outcomes).toEqual([...Array(102).fill('ok'), ...Array(8).fill('unavailable')])
  expect(await passwordMatches('secret', stored)).toBe(true)
})
