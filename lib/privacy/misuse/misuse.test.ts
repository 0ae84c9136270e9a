import { expect, test } from 'vitest'
import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { revokeKey, rotateKey } from '@/lib/licensing/key-changes'
import { DAY_MS } from '@/lib/platform/clock'
import { newMarket } from '@/test/market'
import { dismissKeyFlag, warnOfKeyFlag } from './answers'
import { getKeyFlag, listKeyFlags } from './flags'
import { watchKeys } from './watch'

const many = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index))
const networks = (count: number) => many(count, (index) => ({ address: `198.18.${index}.1` }))

async function withHabit(usual = networks(2), days = 3) {
  const market = await newMarket()
  const lab = await market.licensedLab()
  for (let day = 0; day < days; day += 1) {
    await market.record(lab, ...usual)
    market.advance(DAY_MS)
  }
  async function flagsAfter(events: object[]) {
    if (events.length > 0) await market.record(lab, ...events)
    await Promise.all([watchKeys(market.system), watchKeys(market.system)])
    return (await listKeyFlags(market.admin)).data
  }
  return { ...market, lab, flagsAfter }
}

test('a key is flagged once, when it comes from many more networks than its habit, and staff are told', async () => {
  const { flagsAfter, mails, admin, lab } = await withHabit()
  expect(await flagsAfter(networks(11))).toEqual([])
  expect(await flagsAfter(networks(12))).toMatchObject([{ status: 'open', networks: 12, usual_networks: 2 }])
  const [flag, ...others] = await flagsAfter(networks(40))
  expect([flag?.summary, others]).toEqual(['40 networks (usually 2 at most)', []])
  expect((await getKeyFlag(admin, flag!.id)).days.map((day) => day.networks)).toEqual([2, 2, 2, 40])
  expect(await mails(admin.caller.email)).toMatchObject([{ subject: expect.stringContaining('may have got out') }])
  expect(await mails(lab.email)).not.toContainEqual(
    expect.objectContaining({ subject: expect.stringContaining('got out') }),
  )
})

test('a leak that begins just before midnight does not become the habit that hides it', async () => {
  const { flagsAfter, advance } = await withHabit()
  expect(await flagsAfter(networks(9))).toEqual([])
  advance(DAY_MS)
  expect(await flagsAfter(networks(22))).toMatchObject([{ networks: 22, usual_networks: 2 }])
})

test('a key that comes from many more user agents is flagged too', async () => {
  const { flagsAfter } = await withHabit()
  const flags = await flagsAfter(many(6, (index) => ({ user_agent: `scraper-${index}` })))
  expect(flags).toMatchObject([{ summary: '6 user agents (usually 1 at most)' }])
})

test('a crawler that is always widespread, or has many addresses in one network, is not flagged', async () => {
  const { flagsAfter } = await withHabit(networks(30))
  const oneNetworkEach = [...many(200, (host) => `203.0.113.${host}`), ...many(200, (net) => `2001:db8:1:${net}::1`)]
  expect(await flagsAfter([...networks(80), ...oneNetworkEach.map((address) => ({ address }))])).toEqual([])
})

test('a new key has no habit, but one made by rotation has its forerunner’s', async () => {
  const fresh = await withHabit(networks(1), 2)
  expect(await fresh.flagsAfter(networks(50))).toEqual([])

  const { flagsAfter, lab, system } = await withHabit()
  const { id: key_id } = await rotateKey(system, lab.key.id)
  expect(await flagsAfter(networks(50).map((event) => ({ ...event, key_id })))).toMatchObject([{ key_id }])
})

test('the publisher can warn the lab once, and then revoke the key', async () => {
  const { flagsAfter, admin, mails, lab } = await withHabit()
  const [{ id }] = await flagsAfter(networks(20))
  expect(await warnOfKeyFlag(admin, id, { message: 'Is this you?' })).toMatchObject({ status: 'warned' })
  expect((await mails(lab.email)).at(-1)?.body).toMatch(/20 networks \(usually 2 at most\)[^]*Is this you\?/)
  await expect(warnOfKeyFlag(admin, id)).rejects.toMatchObject({ code: 'conflict' })
  await revokeKey(admin, lab.key.id)
  const totals = ['open', 'warned', 'revoked', 'dismissed'].map((status) => listKeyFlags(admin, { status }))
  expect((await Promise.all(totals)).map(({ total }) => total)).toEqual([0, 0, 1, 0])
})

test('a token client is flagged as a key is, and revoking it settles the flag', async () => {
  const { flagsAfter, record, advance, admin, mails, lab } = await withHabit([], 0)
  const { id: key_id } = await createClient(admin, lab.license.id, { name: 'RSL crawler' })
  const from = (count: number) => networks(count).map((event) => ({ ...event, key_id }))
  for (let day = 0; day < 3; day += 1) {
    await record(lab, ...from(2))
    advance(DAY_MS)
  }
  const flags = await flagsAfter(from(20))
  expect(flags).toMatchObject([{ key_id, key_kind: 'license_token', key_name: 'RSL crawler', status: 'open' }])
  await warnOfKeyFlag(admin, flags[0]!.id)
  expect((await mails(lab.email)).at(-1)?.body).toContain('make a new client and revoke this one')
  await revokeClient(admin, key_id)
  expect((await listKeyFlags(admin, { status: 'revoked', search: 'rsl' })).total).toBe(1)
})

test('a dismissed surge becomes the habit, and only a greater one is flagged', async () => {
  const { flagsAfter, admin, advance } = await withHabit()
  const [{ id }] = await flagsAfter(networks(20))
  await dismissKeyFlag(admin, id)
  expect(await flagsAfter([])).toMatchObject([{ status: 'dismissed' }])
  advance(DAY_MS)
  expect(await flagsAfter(networks(25))).toHaveLength(1)
  expect(await flagsAfter(networks(75))).toMatchObject([
    { status: 'open', usual_networks: 20 },
    { status: 'dismissed' },
  ])
})

test('a lab can neither see nor dismiss a flag', async () => {
  const { flagsAfter, lab } = await withHabit()
  const [{ id }] = await flagsAfter(networks(20))
  for (const call of [listKeyFlags(lab.owner), getKeyFlag(lab.owner, id), dismissKeyFlag(lab.owner, id)].map((one) =>
    one.catch((error) => error),
  )) {
    expect(await call).toMatchObject({ code: 'forbidden' })
  }
})
