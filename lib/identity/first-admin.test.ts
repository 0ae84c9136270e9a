import { beforeEach, expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import { OTHER_PASSWORD, outcomesOf, PASSWORD, tokenIn, usePeople } from '@/test/people'
import { createFirstOwner, issueSetupLink } from './first-admin'
import { signInWithPassword } from './password-sign-in'

const people = usePeople()
const newToken = async () => tokenIn(await issueSetupLink(people.services))
const claim = (token: string, email = people.newEmail()) =>
  createFirstOwner(people.visitor(), token, { name: 'Sample Owner', email, password: OTHER_PASSWORD })

beforeEach(async () => {
  await people.services.db.user.deleteMany()
})

test('of people racing with the links of several portals, one becomes the owner, and no link is printed again', async () => {
  const [one, other] = await Promise.all([newToken(), newToken()])
  expect(await outcomesOf([claim(one), claim(one), claim(other)])).toEqual(['not_found', 'not_found', 'ok'])
  expect(await people.services.db.user.findMany()).toMatchObject([{ staffRole: 'owner' }])
  expect(await issueSetupLink(people.services)).toBeNull()
})

test('a mistake in the form does not use the link up', async () => {
  const token = await newToken()
  await expect(claim(token, 'no address')).rejects.toMatchObject({ code: 'invalid_request' })
  expect((await people.signedIn(await claim(token)))?.caller).toMatchObject({
    staffRole: 'owner',
    isEmailVerified: true,
  })
})

test('a made-up or day-old link makes nobody', async () => {
  const token = await newToken()
  await expect(claim(`wll_${'0'.repeat(64)}`)).rejects.toMatchObject({ code: 'not_found' })
  people.services.clock.advance(DAY_MS)
  await expect(claim(token)).rejects.toMatchObject({ code: 'not_found' })
})

test('a link is dead once an owner has come another way', async () => {
  const token = await newToken()
  await people.addUser('owner')
  await expect(claim(token)).rejects.toMatchObject({ code: 'not_found' })
})

test("someone who signed up under the operator's address does not become the owner", async () => {
  const { email, signIn } = await people.signUp()
  const twoStep = { create: { key: 'theirs', lastStep: 0, recoveryHashes: [] } }
  await people.services.db.user.update({ where: { email }, data: { twoStepSince: new Date(), twoStep } })
  expect(await people.signedIn(await claim(await newToken(), email))).not.toBeNull()
  expect(await people.signedIn(signIn)).toBeNull()
  await expect(signInWithPassword(people.visitor(), { email, password: PASSWORD })).rejects.toThrow('is wrong')
})
