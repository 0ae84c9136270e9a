import { beforeAll, describe, expect, it } from 'vitest'
import { DAILY_USES } from '@/lib/catalog/uses/allowance'
import { DAYS_AFTER_END } from '@/lib/catalog/uses/record'
import { pruneReportedUses } from '@/lib/catalog/uses/retention'
import { RETENTION_DAYS } from '@/lib/catalog/uses/schemas'
import { listUses, summariseUses } from '@/lib/catalog/uses/uses'
import { createKey } from '@/lib/licensing/key-changes'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { linkAgent } from '@/test/agents'
import { stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { aisystem, postComp } from '@/test/comp'
import { SITE_HOST } from '@/test/gate/client'
import { licenseLab } from '@/test/gate/publisher'
import { ASK, PLAN } from '@/test/market'

const portal = useCatalogPortal()
const TIDES = `https://${SITE_HOST}/blog/tides`
let posts: { id: string }[]

const today = () => new Date(portal.services.now()).toISOString().slice(0, 10)
const use = (id: string, fields: object = {}) => ({ id, kind: 'citation', url: TIDES, at: today(), ...fields })
const send = (auth: Record<string, string>, uses: unknown, lid?: string) =>
  postComp(`${portal.url}/comp/v1/reports${lid ? `?lid=${lid}` : ''}`, { uses }, auth)
const storedFor = (licenseId: string) => portal.services.db.reportedUse.count({ where: { licenseId } })

async function memberOf(customerId: string): Promise<Context> {
  const { id, email, name } = await portal.addPerson({ customerIds: [customerId] })
  const memberships = [{ customerId, role: 'owner' as const }]
  const caller = { kind: 'user', id, email, name, isEmailVerified: true, staffRole: null, address: null } as const
  return { ...portal.services, caller: { ...caller, memberships } }
}

async function newLab() {
  const lab = await licenseLab(portal.services.system, {}, { expires_at: null })
  const { customerId } = await portal.services.db.license.findUniqueOrThrow({ where: { id: lab.id } })
  return { ...lab, customerId }
}

/** As if `rows` had come today. */
function fill(licenseId: string, rows: number, isUnvouched: boolean) {
  const now = new Date(portal.services.now())
  return portal.services.db.$executeRaw`INSERT INTO reported_uses
    (id, license_id, report_id, kind, content, at, count, received_at, is_unvouched)
    SELECT ${licenseId} || n, ${licenseId}, n, 'other', '', ${now}, 1, ${now}, ${isUnvouched}
    FROM generate_series(1, ${rows}::int) n`
}

beforeAll(async () => {
  const { system } = portal.services
  const paths = ['/blog/tides', '/blog/withdrawn', '/staff/rota', '/blog/winds']
  posts = await stock(system, 'quay', ...paths.map((url) => ({ url, title: `On ${url.split('/')[2]}` })))
  await system.db.post.update({ where: { id: posts[1]!.id }, data: { isHidden: true } })
  await putPlan(system, 'standard', { ...PLAN, forbidden_paths: ['/staff/'] })
  await putPlan(system, 'vetted', { ...PLAN, approval: 'manual' })
})

describe('a batch of reports', () => {
  it("sent to a package's reporturl many times at once is stored once, and bills nothing", async () => {
    const lab = await newLab()
    const asked = await postComp(`${portal.url}/comp/v1/packages`, aisystem({ lid: lab.id }), lab.auth)
    const uses = [use('a'), use('b', { count: 7 }), use('a')]
    const answers = await Promise.all(
      [uses, uses.toReversed(), uses, uses].map((all) =>
        postComp(asked.body.package.reporturl, { uses: all }, lab.auth),
      ),
    )
    expect(answers.map(({ body }) => `${body.stored} ${body.repeated}`).toSorted()).toEqual([
      '0 3',
      '0 3',
      '0 3',
      '2 1',
    ])
    expect([await storedFor(lab.id), await lab.events()]).toEqual([2, []])
    expect((await send((await newLab()).auth, [use('a', { count: 2 })])).body.stored).toBe(1)
  })

  it('is refused whole, by row, where an id says something else', async () => {
    const lab = await newLab()
    await send(lab.auth, [use('a')])
    const { status, body } = await send(lab.auth, [use('b'), use('a', { count: 2 }), use('b', { shown_in: 'Chat' })])
    expect([status, Object.keys(body.error.fields), await storedFor(lab.id)]).toEqual([
      409,
      ['uses.1.id', 'uses.2.id'],
      1,
    ])
  })

  it('is matched by id or by any spelling of a URL, and reveals no post that the license may not know of', async () => {
    const { body } = await send((await newLab()).auth, [
      use('by id', { url: undefined, post_id: posts[0]!.id }),
      use('respelt', { url: `http://www.${SITE_HOST}/blog/tides/?utm_source=chat#top` }),
      use('foreign', { url: 'https://elsewhere.example/blog/tides' }),
      use('hidden', { url: null, post_id: posts[1]!.id }),
      use('forbidden', { url: `https://${SITE_HOST}/staff/rota` }),
    ])
    expect(body).toEqual({ stored: 5, repeated: 0, unmatched: ['forbidden', 'foreign', 'hidden'] })
  })

  it('names the field that is wrong', async () => {
    const lab = await newLab()
    for (const [fields, name] of [
      [{ id: '' }, 'id'],
      [{ kind: 'praise' }, 'kind'],
      [{ url: undefined }, 'url'],
      [{ shown_url: 'javascript:alert(1)' }, 'shown_url'],
      [{ shown_in: 'a\0' }, 'shown_in'],
      [{ count: 0 }, 'count'],
      [{ at: 'yesterday' }, 'at'],
      [{ at: '2999-01-01' }, 'at'],
      [{ at: new Date(portal.services.now() - 2 * DAY_MS).toISOString() }, 'at'],
      [{ license_id: 'lic_1' }, 'license_id'],
    ] as const) {
      const { status, body } = await send(lab.auth, [use('good'), use('bad', fields)])
      expect([status, Object.keys(body.error.fields)]).toEqual([400, [`uses.1.${name}`]])
    }
    expect((await send(lab.auth, Array(1001).fill({}))).body.error.fields).toEqual({
      uses: 'Give from 1 to 1000 uses.',
    })
    expect((await send(lab.auth, ['x'.repeat(1024 * 1024)])).status).toBe(413)
    expect(await storedFor(lab.id)).toBe(0)
  })

  it('needs a credential of that very license, which must have started', async () => {
    const [lab, other] = [await newLab(), await newLab()]
    expect((await send({}, [use('a')], lab.id)).status).toBe(401)
    const [real, invented] = [await send(other.auth, [use('a')], lab.id), await send(other.auth, [use('a')], 'lic_0')]
    expect([real.status, real.body]).toEqual([403, invented.body])

    const pending = await requestLicense(await memberOf(lab.customerId), lab.customerId, { ...ASK, plan: 'vetted' })
    const { auth } = await linkAgent(portal.services, { customerId: lab.customerId })
    expect((await send(auth, [use('a')])).body.error.fields).toHaveProperty('lid')
    expect((await send(auth, [use('a')], pending.id)).body.error.code).toBe('license_inactive')
    expect((await send(auth, [use('a')], lab.id)).body.stored).toBe(1)
    const asked = await postComp(`${portal.url}/comp/v1/packages`, aisystem({ lid: pending.id }), auth)
    expect(asked.body.package.ext).toMatchObject({ status: 'unlicensed', notes: [{ code: 'license_inactive' }] })

    const busy = await newLab()
    await portal.exhaust('reports_by_customer', busy.customerId)
    expect((await send(busy.auth, [use('b')])).status).toBe(429)
  })

  it('is taken for a while after the license has ended', async () => {
    const lab = await newLab()
    await endLicense(portal.services.system, lab.id, {})
    portal.wait((DAYS_AFTER_END - 1) * DAY_MS)
    expect((await send(lab.auth, [use('a')])).status).toBe(200)
    portal.wait(2 * DAY_MS)
    expect((await send(lab.auth, [use('b')])).body.error.code).toBe('license_inactive')
  })

  it('cannot pass the daily limits, however many come at once, though a repeat still gets its answer', async () => {
    const [first, second] = await Promise.all(
      [1, 2].map(async () => {
        const customerId = await portal.addCustomer('lab')
        const { id } = await requestLicense(await memberOf(customerId), customerId, ASK)
        return { id, auth: { 'x-api-key': (await createKey(portal.services.system, id, { name: 'Key' })).secret } }
      }),
    )
    await fill(first!.id, DAILY_USES.unvouchedCustomer - 1, true)
    const race = () => Promise.all(['a', 'b', 'c'].map(async (id) => (await send(first!.auth, [use(id)])).status))
    expect([(await race()).toSorted(), (await race()).toSorted()]).toEqual(Array(2).fill([200, 429, 429]))

    const granted = await newLab()
    await fill(granted.id, DAILY_USES.customer - 1, true)
    expect((await send(second!.auth, [use('a')])).body.error.message).toMatch(/have not paid yet/)
    expect([(await send(granted.auth, [use('a')])).status, (await send(granted.auth, [use('b')])).status]).toEqual([
      200, 429,
    ])
    portal.wait(DAY_MS)
    expect((await send(second!.auth, [use('a')])).status).toBe(200)
  })
})

it('both sides see the same figures, and a lab no other lab', async () => {
  const { system, db } = portal.services
  const [lab, other] = [await newLab(), await newLab()]
  const winds = { url: undefined, post_id: posts[3]!.id }
  await send(other.auth, [use('theirs')])
  await send(lab.auth, [use('a', { count: 1e9 }), use('b', { count: 1e9, url: `${TIDES}/` }), use('c', { count: 1e9 })])
  portal.wait(DAY_MS)
  await send(lab.auth, [use('d', { ...winds, kind: 'grounding', count: 4, shown_in: '100% <b>Chat</b>' })])

  const member = await memberOf(lab.customerId)
  const summary = await summariseUses(member, {})
  expect(summary).toEqual(await summariseUses(system, { customer_id: lab.customerId }))
  expect(summary.totals).toMatchObject({ citation: 3e9, grounding: 4, other: 0 })
  expect(summary.days.slice(-2)).toMatchObject([
    { counts: { citation: 3e9 } },
    { day: today(), counts: { grounding: 4 } },
  ])
  expect(summary.top_posts).toMatchObject([{ title: 'On tides', count: 3e9 }, { title: 'On winds' }])

  const idsOf = async (query: object) => (await listUses(member, query)).data.map(({ report_id }) => report_id)
  for (const query of [
    { kind: 'grounding' },
    { search: '%' },
    { search: 'ON WINDS' },
    { post_id: winds.post_id },
    { from: today() },
  ]) {
    expect(await idsOf(query)).toEqual(['d'])
  }
  const page = await listUses(member, { limit: 1, site: 'quay' })
  expect(page).toMatchObject({ total: 4, data: [{ shown_in: '100% <b>Chat</b>' }] })
  expect((await idsOf({ cursor: page.next_cursor })).toSorted()).toEqual(['a', 'b', 'c'])
  for (const query of [{ license_id: other.id }, { customer_id: other.customerId }]) {
    await expect(listUses(member, query)).rejects.toMatchObject({ code: 'not_found' })
    await expect(summariseUses(member, query)).rejects.toMatchObject({ code: 'not_found' })
  }

  await db.post.update({ where: { id: winds.post_id }, data: { isHidden: true } })
  const titleFor = async (context: Context) => (await listUses(context, { post_id: winds.post_id })).data[0]!.title
  expect([await titleFor(member), await titleFor(system), await idsOf({ search: 'On winds' })]).toEqual([
    null,
    'On winds',
    [],
  ])
})

it('old reports are deleted, and cannot be sent again', async () => {
  const lab = await newLab()
  const old = use('old')
  await send(lab.auth, [old])
  portal.wait((RETENTION_DAYS + 3) * DAY_MS)
  await send(lab.auth, [use('new')])
  await pruneReportedUses(portal.services)
  expect((await send(lab.auth, [old])).body.error.message).toMatch(/kept for 400 days/)
  expect((await listUses(portal.services.system, { license_id: lab.id })).data).toMatchObject([{ report_id: 'new' }])
  expect(await storedFor(lab.id)).toBe(1)
})
