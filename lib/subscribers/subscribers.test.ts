import { describe, expect, test } from 'vitest'
import { billDueLicenses } from '@/lib/billing/closing'
import { evictHolder } from '@/lib/identity/address-proof'
import { changeIdentity } from '@/lib/identity/identity-change'
import { removeMember } from '@/lib/identity/members'
import { becomeReader } from '@/lib/identity/sign-up'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { createCustomer } from '@/lib/licensing/customers'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense, resumeLicense, suspendLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { changePlan, requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { countAttempt } from '@/lib/platform/throttle'
import { approveErasure } from '@/lib/privacy/erasure/approval'
import { askForErasure } from '@/lib/privacy/erasure/requests'
import { recordFiles } from '@/lib/privacy/export/account-files'
import { type Interception, sendJson } from '@/test/membership-provider'
import { GOLD, useSubscribers } from '@/test/subscribers'
import { recheckSubscriber, releaseSubscriber, unlinkSubscriber } from './changes'
import { LEASE_MS, lease } from './check'
import { getLastTry, previewMapping, testConnection } from './diagnosis'
import { finishLink } from './link-finish'
import { checkDueMemberships } from './pass'
import { findOwnSubscriber, getSubscriber, listSubscribers } from './subscribers'
import { getSystem, putSystem, removeSystem } from './system'

const club = useSubscribers()
const { newReader, linkedReader, setUp, inDays, advance, people } = club

const PAGE = '/dashboard/membership'
const LINKED = `${PAGE}?linked=1`
const failed = (why: string) => `${PAGE}?failed=${why}`
const runWorker = () => checkDueMemberships(club.system)
const refreshes = () => club.provider.requests.filter((path) => path === '/token').length

function answering(path: string, status: number, body: unknown = {}): Interception {
  return (asked, response) => asked === path && sendJson(response, status, body)
}

describe('linking', () => {
  test("goes by state, PKCE and nonce, opens the gate to the reader's agent, and stores no token in the clear", async () => {
    const reader = await newReader('Gold')
    const url = new URL(await reader.start({ next: '/connect/abc?x=1' }))
    expect([...url.searchParams.keys()]).toEqual(expect.arrayContaining(['state', 'nonce', 'code_challenge']))
    expect(await reader.finish(await club.provider.signIn(url.href, reader.account))).toBe('/connect/abc?x=1')

    expect(await reader.view()).toMatchObject({ state: 'active', plan: 'gold', active_until: inDays(30) })
    expect(await reader.reads('/docs/a')).toBe(200)
    const stored = JSON.stringify(
      await Promise.all([
        club.db.subscriber.findMany(),
        club.db.membershipSystem.findMany(),
        club.db.auditEntry.findMany(),
        getSystem(club.system),
      ]),
    )
    expect(club.provider.issued).toHaveLength(2)
    for (const secret of [...club.provider.issued, club.provider.oidc.client_secret])
      expect(stored).not.toContain(secret)
  })

  test('gives the license to the person, and not to the lab that they work for; and never leaves the portal for `next`', async () => {
    const lab = await createCustomer(club.system, { name: 'Sample Lab', email: 'lab@lab.example' })
    const reader = await newReader('gold', people.addUser(null, { customerId: lab.id, role: 'owner' }))
    expect(await reader.link(reader.account, { next: '//elsewhere.example/' })).toBe(LINKED)
    const { customer } = await club.db.license.findUniqueOrThrow({
      where: { id: (await reader.view()).license_id! },
      include: { customer: true },
    })
    expect(customer).toMatchObject({ kind: 'reader', email: reader.email })
  })

  test('refuses a return that is not of this attempt, browser and user, and says why', async () => {
    const [reader, other] = [await newReader(), await newReader()]
    const returning = async () => club.provider.signIn(await reader.start(), reader.account)
    async function altered(name: string, value: string) {
      const query = await returning()
      query.set(name, value)
      return reader.finish(query)
    }
    expect(await reader.link('cancel', { next: '/device' })).toBe(`${failed('declined')}&next=%2Fdevice`)
    expect(await reader.finish(new URLSearchParams())).toBe(failed('unknown_attempt'))
    expect(await altered('code', 'another')).toBe(failed('code_refused'))
    expect(await altered('iss', 'https://other.example')).toBe(failed('unreadable'))
    expect(await altered('error', 'invalid_scope')).toBe(failed('misconfigured'))
    expect(await finishLink(people.visitor(), null, await returning())).toBe(failed('unknown_attempt'))

    const misplaced = await returning()
    expect(await other.finish(misplaced)).toBe(failed('unknown_attempt'))
    expect(await reader.finish(misplaced)).toBe(failed('unknown_attempt'))
    const ofFirstBrowser = await returning()
    await reader.signIn()
    expect(await reader.finish(ofFirstBrowser)).toBe(failed('unknown_attempt'))
    const withOtherNonce = (await reader.start()).replace('nonce=', 'nonce=x')
    expect(await reader.finish(await club.provider.signIn(withOtherNonce, reader.account))).toBe(failed('unreadable'))
    const slow = await returning()
    advance(30 * MINUTE_MS)
    expect(await reader.finish(slow)).toBe(failed('expired'))
    club.provider.intercept = answering('/token', 503)
    expect(await reader.link()).toBe(failed('unreachable'))
    expect(await club.db.subscriber.count()).toBe(0)
  })

  test('lets one outside account unlock one account here, even when two link at once', async () => {
    const [one, other] = [await newReader(), await newReader()]
    const outcomes = await Promise.all([one.link(), other.link(one.account)])
    expect(outcomes.toSorted()).toEqual([failed('taken'), LINKED])
  })

  test('takes someone who is no member, as lapsed, and keeps `next` for later', async () => {
    const reader = await newReader('free')
    expect(await reader.link(reader.account, { next: '/device' })).toBe(`${LINKED}&next=%2Fdevice`)
    expect(await reader.view()).toMatchObject({ state: 'lapsed', license_id: null, values: ['free'] })
    expect(await reader.reads()).toBe('not_licensed')
  })
})

describe('the license', () => {
  test('costs nothing, has a hard quota, and neither relinking nor a new account refills that', async () => {
    const reader = await linkedReader('silver')
    const read = (times: number) => Promise.all(Array.from({ length: times }, () => reader.reads()))
    expect([await reader.reads(), await reader.reads()]).toEqual([200, 200])
    await expect.poll(() => club.db.event.count({ where: { licenseId: reader.licenseId } })).toBe(2)
    await unlinkSubscriber(await reader.self(), reader.subscriberId)
    expect(await reader.reads()).toBe('license_inactive')
    expect(club.provider.requests.at(-1)).toBe('/token/revocation')
    advance(HOUR_MS)
    await billDueLicenses(club.system)

    const newcomer = await newReader()
    expect(await newcomer.link(reader.account)).toBe(failed('quota_in_use'))
    expect(await reader.link()).toBe(LINKED)
    expect((await read(2)).toSorted()).toEqual([200, 'quota_exceeded'])
    await expect.poll(() => club.db.event.count({ where: { licenseId: reader.licenseId, billable: true } })).toBe(3)

    reader.becomes('silver', inDays(60))
    await reader.recheck()
    advance(32 * DAY_MS)
    await billDueLicenses(club.system)
    expect(await reader.reads()).toBe(200)
    expect(await club.db.licenseMonth.findMany({ where: { licenseId: reader.licenseId } })).toMatchObject([
      { month: 0, requests: 3n },
    ])
    expect(await club.db.invoice.count({ where: { customerId: reader.customerId } })).toBe(0)
  })

  test('stops at the known expiry with no worker, and lapses and renews again and again with one mail a week', async () => {
    const reader = await linkedReader()
    const { secret } = await createKey(club.system, reader.licenseId, { name: 'Script' })
    advance(30 * DAY_MS - 1)
    expect(await reader.reads()).toBe(200)
    advance(1)
    for (let round = 0; round < 2; round += 1) {
      expect(await reader.reads()).toBe('license_inactive')
      advance(3 * HOUR_MS)
      await billDueLicenses(club.system)
      await runWorker()
      expect((await reader.view()).state).toBe('lapsed')
      reader.becomes('gold', inDays(1))
      expect(await reader.recheck()).toMatchObject({ state: 'active', license_id: reader.licenseId })
      expect((await club.node.crawl('/blog/a', { 'x-api-key': secret })).status).toBe(200)
      advance(DAY_MS)
    }
    expect(await reader.mails()).toEqual(['Your license from Sample Club has lapsed'])
  })

  test('cannot be made to last, to change plan or to cost anything', async () => {
    const { licenseId, self } = await linkedReader()
    const [reader, admin] = [await self(), club.system]
    const before = await getLicense(admin, licenseId)
    for (const attempt of [
      () => keepLicense(reader, licenseId),
      () => keepLicense(admin, licenseId),
      () => cancelLicense(reader, licenseId),
      () => endLicense(reader, licenseId),
      () => requestPlanChange(reader, licenseId, { plan: 'silver', plan_version: 1, accept_terms: true }),
      () => changePlan(admin, licenseId, { plan: 'silver' }),
      () => putOverrides(admin, licenseId, {}),
    ]) {
      await expect(attempt()).rejects.toThrow('comes with a membership')
    }
    expect(await getLicense(admin, licenseId)).toEqual({ ...before, by_membership: true })
  })

  test('follows a change of tier, of the mapping and of its plan, and stays free', async () => {
    const reader = await linkedReader()
    reader.becomes('silver')
    await reader.recheck()
    expect([await reader.reads(), await reader.reads('/docs/a')]).toEqual([200, 'license_inactive'])

    await putPlan(club.system, 'platinum', GOLD)
    await setUp('oidc', { rules: [{ values: ['silver'], plan: 'platinum' }] })
    await runWorker()
    expect(await reader.reads('/docs/a')).toBe(200)

    await putPlan(club.system, 'platinum', {
      ...GOLD,
      quota: { requests: 9, on_exceed: 'overage' },
      price: { base: '9' },
    })
    expect((await moveToCurrentVersion(club.system, 'platinum')).scheduled).toEqual([])
    advance(DAY_MS)
    await runWorker()
    expect(await getLicense(club.system, (await reader.view()).license_id!)).toMatchObject({
      plan_version: 2,
      price: { base: '0.00' },
      entitlement: { quota: { requests: 9, on_exceed: 'block' } },
    })
    expect(await reader.mails()).toEqual([])
  })

  test.for([
    ['suspended', suspendLicense],
    ['ended_by_publisher', endLicense],
  ] as const)('stays %s through a lapse, a new tier, a new link and a new account', async ([obstacle, bar]) => {
    const reader = await linkedReader()
    await bar(club.system, reader.licenseId)
    advance(31 * DAY_MS)
    await billDueLicenses(club.system)
    reader.becomes('silver')
    expect(await reader.recheck()).toMatchObject({ state: 'active', obstacle })
    expect(await reader.reads()).toBe('license_inactive')

    await unlinkSubscriber(await reader.self(), reader.subscriberId)
    advance(33 * DAY_MS)
    await runWorker()
    reader.becomes('gold')
    expect(await (await newReader()).link(reader.account)).toBe(failed('barred'))
    await reader.link()
    expect(await reader.reads()).toBe('license_inactive')

    if (obstacle === 'suspended') await resumeLicense(club.system, reader.licenseId)
    else await releaseSubscriber(club.system, reader.subscriberId)
    expect(await reader.reads()).toBe(200)
  })

  test('can be ended by the publisher after its reader has unlinked, or has moved to another tier', async () => {
    const [gone, moved] = [await linkedReader(), await linkedReader()]
    await unlinkSubscriber(await gone.self(), gone.subscriberId)
    moved.becomes('silver')
    await moved.recheck()
    for (const reader of [gone, moved]) await endLicense(club.system, reader.licenseId, { reason: 'Resold it.' })
    await expect(endLicense(club.system, gone.licenseId)).rejects.toThrow('cannot be ended')
    await gone.link()
    expect([await gone.reads(), await moved.reads()]).toEqual(['license_inactive', 'license_inactive'])

    advance(31 * DAY_MS)
    await runWorker()
    expect(await gone.mails()).toEqual(['Your Gold license was ended'])
  })

  test('ends when it is resumed after its membership has gone, and so stands in the way of no other', async () => {
    const reader = await linkedReader()
    await suspendLicense(club.system, reader.licenseId)
    await unlinkSubscriber(await reader.self(), reader.subscriberId)
    advance(HOUR_MS)
    await billDueLicenses(club.system)
    expect(await resumeLicense(club.system, reader.licenseId)).toMatchObject({ status: 'ended' })
    expect((await reader.mails()).filter((subject) => subject.includes('resumed'))).toEqual([])
    await reader.link()
    expect(await reader.reads()).toBe(200)
  })

  test('leaves a license that the reader pays for alone, and takes over when that ends', async () => {
    const reader = await newReader('silver')
    const { id: customer_id } = await becomeReader(await reader.self())
    const paid = await grantLicense(club.system, { customer_id, plan: 'silver' })
    await reader.link()
    expect(await reader.view()).toMatchObject({ state: 'active', obstacle: 'own_license', license_id: paid.id })
    await unlinkSubscriber(club.system, (await reader.view()).id)
    expect(await getLicense(club.system, paid.id)).toMatchObject(paid)

    await reader.link()
    advance(31 * DAY_MS)
    await runWorker()
    expect(await reader.mails()).not.toContainEqual(expect.stringContaining('lapsed'))
    reader.becomes('silver')
    await endLicense(await reader.self(), paid.id)
    await runWorker()
    expect(await reader.view()).toMatchObject({ obstacle: null })
    expect(await reader.reads()).toBe(200)
  })
})

describe('checks', () => {
  test('come daily, at sign-in and just before the expiry, so that a renewal leaves no gap', async () => {
    const reader = await linkedReader()
    const { active_until } = await reader.view()
    reader.becomes('gold', inDays(1.5))
    advance(DAY_MS - 1)
    await runWorker()
    expect((await reader.view()).active_until).toBe(active_until)
    advance(1)
    await runWorker()
    expect((await reader.view()).active_until).toBe(inDays(0.5))

    advance(DAY_MS / 2 - 10 * MINUTE_MS)
    await runWorker()
    reader.becomes('gold')
    advance(9 * MINUTE_MS)
    await runWorker()
    advance(2 * MINUTE_MS)
    expect(await reader.reads()).toBe(200)

    reader.becomes(null)
    await reader.signIn()
    await runWorker()
    expect(await reader.reads()).toBe('license_inactive')
  })

  test('end no license before its known expiry in an outage of any kind', async () => {
    const reader = await linkedReader()
    const { active_until } = await reader.view()
    const outages: [Interception, string][] = [
      [answering('/me', 500), 'unreachable'],
      [answering('/me', 429), 'unreachable'],
      [answering('/me', 403), 'unreadable'],
      [answering('/me', 401), 'unreadable'],
      [answering('/me', 200, { sub: 'someone-else' }), 'unreadable'],
      [answering('/me', 200, { sub: reader.account, error: 'maintenance' }), 'unreadable'],
      [(path, response) => path === '/me' && response.end('<html>Back soon'), 'unreadable'],
      [answering('/token', 503, { error: 'invalid_grant' }), 'unreachable'],
      [answering('/token', 404), 'unreadable'],
      [(_path, response) => response.destroy(), 'unreachable'],
    ]
    for (const [outage, fault] of outages) {
      club.provider.intercept = outage
      advance(HOUR_MS)
      expect(await reader.recheck()).toMatchObject({ state: 'active', active_until, fault })
    }
    club.provider.intercept = null
    for (const [settings, fault] of [
      [{ client_secret: 'wrong' }, 'client_refused'],
      [{ client_id: 'another' }, 'link_lost'],
      [{}, null],
    ] as const) {
      await setUp('oidc', settings)
      expect(await reader.recheck()).toMatchObject({ state: 'active', active_until, fault })
    }
    expect(await reader.reads()).toBe(200)
  })

  test('hold a membership without an expiry for 7 to 14 days past the last answer, and mostly take no lock', async () => {
    const reader = await newReader()
    reader.becomes('gold', null)
    await reader.link()
    const { revision } = await club.db.gateState.findFirstOrThrow()
    advance(7 * DAY_MS)
    await runWorker()
    expect(await club.db.gateState.findFirstOrThrow()).toMatchObject({ revision })
    advance(DAY_MS)
    await runWorker()

    club.provider.intercept = answering('/token', 503)
    advance(14 * DAY_MS - 1)
    await runWorker()
    expect(await reader.reads()).toBe(200)
    advance(1)
    expect(await reader.reads()).toBe('license_inactive')
  })

  test('end the license at once when the grant is revoked, until the reader links again', async () => {
    const reader = await linkedReader()
    await club.provider.revoke(reader.account)
    expect(await reader.recheck()).toMatchObject({ state: 'lapsed', fault: 'revoked' })
    expect(await reader.reads()).toBe('license_inactive')
    await reader.link()
    expect(await reader.reads()).toBe(200)
  })

  test('do not take a refresh token that ran out during an outage for a revocation', async () => {
    const reader = await linkedReader()
    club.provider.intercept = answering('/token', 503)
    advance(3 * DAY_MS)
    await runWorker()
    club.provider.intercept = null
    await club.provider.revoke(reader.account)
    expect(await reader.recheck()).toMatchObject({ state: 'active', fault: 'link_lost' })
    expect(await reader.reads()).toBe(200)
  })

  test('use a rotating refresh token once among workers, and take over from one that died', async () => {
    const reader = await linkedReader()
    const before = refreshes()
    advance(DAY_MS)
    await Promise.all([runWorker(), runWorker(), runWorker()])
    expect(refreshes()).toBe(before + 1)

    advance(DAY_MS)
    await lease(club.system, reader.subscriberId, true)
    await expect(reader.recheck()).rejects.toThrow('under way')
    advance(LEASE_MS)
    await runWorker()
    expect(refreshes()).toBe(before + 2)
    expect(await reader.view()).toMatchObject({ fault: null, answered_at: inDays(0) })
  })

  test('do not take a refresh whose answer was lost for a revocation', async () => {
    const reader = await linkedReader()
    club.provider.intercept = (_path, response) => void Object.assign(response, { end: () => response.destroy() })
    advance(DAY_MS)
    expect(await reader.recheck()).toMatchObject({ fault: 'unreachable' })
    club.provider.intercept = null
    await reader.recheck()
    expect(await reader.recheck()).toMatchObject({ state: 'active', fault: 'link_lost' })
    expect(await reader.reads()).toBe(200)
  })

  test('let no slow answer hold up another reader or a sign-in, nor outlive an unlink', async () => {
    const [slow, quick] = [await linkedReader(), await linkedReader()]
    let answer: (() => void) | undefined
    club.provider.intercept = () => (answer ? false : new Promise<void>((resolve) => (answer = resolve)))
    slow.becomes('gold', inDays(90))
    await slow.signIn()
    const pass = runWorker()
    await expect.poll(() => answer).toBeDefined()

    quick.becomes(null)
    await Promise.all([slow.signIn(), quick.signIn()])
    await expect.poll(async () => (await quick.view()).state, { timeout: 10_000 }).toBe('lapsed')
    expect(await slow.reads()).toBe(200)
    await unlinkSubscriber(club.system, slow.subscriberId)
    answer?.()
    await pass
    expect(await slow.reads()).toBe('license_inactive')
  })

  test('can read the ID token of each refresh', async () => {
    await setUp('oidc', { source: 'id_token' })
    const reader = await linkedReader()
    reader.becomes('silver')
    club.provider.intercept = answering('/me', 500)
    expect(await reader.recheck()).toMatchObject({ plan: 'silver', fault: null })
  })
})

describe('plain OAuth', () => {
  test('reads a status endpoint, keeps a refresh token that is not sent again, and allows grace', async () => {
    await setUp('plain', { scopes: ['offline'], grace_hours: 24 })
    const reader = await linkedReader(true)
    expect(await reader.view()).toMatchObject({
      subject: reader.account,
      expires_at: inDays(30),
      active_until: inDays(31),
    })
    advance(30 * DAY_MS + HOUR_MS)
    await runWorker()
    expect(await reader.reads()).toBe(200)
    reader.becomes(false)
    advance(2 * HOUR_MS)
    expect(await reader.recheck()).toMatchObject({ state: 'lapsed', fault: null })
    expect(await reader.reads()).toBe('license_inactive')
  })

  test('takes a 404 for "not a member" only where the admin says so', async () => {
    await setUp('plain')
    const reader = await linkedReader(true)
    club.provider.intercept = answering('/plain/status', 404)
    expect(await reader.recheck()).toMatchObject({ state: 'active', fault: 'unreadable' })
    await setUp('plain', { not_member_statuses: [404], userinfo_url: `${club.provider.url}/plain/me` })
    expect(await reader.recheck()).toMatchObject({ state: 'lapsed', fault: null })
  })

  test('without a refresh token, holds the license to its expiry and asks for a new link', async () => {
    await setUp('plain')
    const reader = await linkedReader(true)
    advance(DAY_MS)
    expect(await reader.recheck()).toMatchObject({ state: 'active', fault: 'link_lost' })
  })

  test('links no account whose id is missing, inexact, ambiguous or unprintable', async () => {
    await setUp('plain')
    const reader = await newReader()
    for (const user of [{}, { id: 2 ** 53 }, { id: ['a', 'b'] }, { id: 'a\0' }]) {
      club.provider.intercept = answering('/plain/status', 200, { user, member: true })
      expect(await reader.link()).toBe(failed('unreadable'))
    }
  })
})

describe('the set-up', () => {
  test('names the field that is wrong, and changes nothing', async () => {
    await linkedReader()
    const { url, plain } = club.provider
    const before = await getSystem(club.system)
    for (const [field, settings] of [
      ['issuer', { issuer: 'http://id.example' }],
      ['issuer', { issuer: `${url}/nothing` }],
      ['status_url', { source: 'status_endpoint' }],
      ['manage_url', { manage_url: 'javascript:alert(1)' }],
      ['rules.0.plan', { rules: [{ values: ['x'], plan: 'none' }] }],
      ['not_member_statuses.0', { not_member_statuses: [401] }],
      ['authorization_parameters', { authorization_parameters: { redirect_uri: url } }],
      ['protocol', plain],
    ] as const) {
      await expect(setUp('oidc', settings)).rejects.toMatchObject({ fields: { [field]: expect.any(String) } })
    }
    expect(await getSystem(club.system)).toEqual(before)
  })

  test('keeps the secret only for the server that it was given for', async () => {
    await setUp('plain', { client_secret: undefined })
    expect(await testConnection(club.system)).toMatchObject({ ok: true })
    const elsewhere = { client_secret: undefined, token_url: 'http://localhost:9/token' }
    await expect(setUp('plain', elsewhere)).rejects.toThrow('client_secret: Enter it again')
  })

  test('can be tested, tried with an account, and previewed, without linking anyone', async () => {
    expect(await testConnection(club.system)).toMatchObject({ ok: true })
    const admin = await newReader('bronze', people.addUser('admin'))
    expect(await admin.link(admin.account, { is_try: true })).toBe('/admin/subscribers/system')
    expect(await club.db.subscriber.count()).toBe(0)
    const found = {
      has_refresh_token: true,
      answer: { sub: admin.account },
      preview: { plan: null, values: ['bronze'] },
    }
    expect((await getLastTry(club.system)).last_try).toMatchObject(found)
    expect(await getLastTry(await people.addUser('viewer'))).toEqual({ last_try: null })

    await setUp('oidc', { field: 'tier', client_secret: 'wrong' })
    expect(await previewMapping(club.system, { answer: { tier: 'GOLD' } })).toMatchObject({ plan: 'gold' })
    expect((await testConnection(club.system)).steps).toMatchObject([{ ok: true }, { ok: false }])
  })

  test('finds endpoints that have moved within a day', async () => {
    const { url } = club.provider
    const moved = { issuer: url, authorization_endpoint: `${url}/moved`, token_endpoint: url, userinfo_endpoint: url }
    await setUp()
    club.provider.intercept = answering('/.well-known/openid-configuration', 200, moved)
    advance(DAY_MS)
    await runWorker()
    expect(await (await newReader()).start()).toContain(`${url}/moved?`)
  })

  test('unlinks every reader when it is removed', async () => {
    const reader = await linkedReader()
    expect(await reader.reads()).toBe(200)
    await removeSystem(club.system)
    expect(await reader.reads()).toBe('license_inactive')
    await expect(reader.start()).rejects.toThrow('No membership system')
  })
})

describe('a link', () => {
  test("is seen and changed only by its reader and the publisher, and the reader's checks are throttled", async () => {
    const { subscriberId: id, self } = await linkedReader()
    const [reader, stranger, viewer] = [await self(), await newReader(), await people.addUser('viewer')]
    for (const act of [getSubscriber, recheckSubscriber, unlinkSubscriber]) {
      await expect(act(await stranger.self(), id)).rejects.toMatchObject({ code: 'not_found' })
    }
    for (const attempt of [
      () => unlinkSubscriber(viewer, id),
      () => putSystem(viewer, {}),
      () => releaseSubscriber(reader, id),
      () => getSystem(reader),
      () => stranger.start({ is_try: true }),
    ]) {
      await expect(attempt()).rejects.toMatchObject({ code: 'forbidden' })
    }
    expect((await listSubscribers(await stranger.self())).total).toBe(0)
    expect((await listSubscribers(viewer, { state: 'active', search: reader.caller.email })).total).toBe(1)

    club.provider.intercept = answering('/me', 500)
    for (let count = 1; count < 10; count += 1)
      await countAttempt(reader, ['membership_check_by_user', reader.caller.id])
    expect(await recheckSubscriber(reader, id)).toMatchObject({ fault: 'unreachable', fault_detail: null })
    await expect(recheckSubscriber(reader, id)).rejects.toMatchObject({ code: 'rate_limited' })
  })

  test('ends when the account is reclaimed, and is forgotten a month later', async () => {
    const reader = await linkedReader()
    const key = await createKey(club.system, reader.licenseId, { name: 'Of the earlier holder' })
    await changeIdentity(club.system, (change) => evictHolder(change, reader.id))
    expect((await club.node.crawl('/blog/a', { 'x-api-key': key.secret })).code).toBe('invalid_key')
    expect(await findOwnSubscriber(await reader.self())).toBeNull()
    expect(await getLicense(club.system, reader.licenseId)).toMatchObject({ status: 'ended' })
    expect(await club.db.subscriber.findMany()).toMatchObject([{ tokens: null }])
    advance(32 * DAY_MS)
    await runWorker()
    expect(await club.db.subscriber.count()).toBe(0)
  })

  test('ends when its holder is no longer in the account that it served', async () => {
    const reader = await linkedReader()
    await removeMember(club.system, reader.customerId, reader.id)
    expect(await getLicense(club.system, reader.licenseId)).toMatchObject({ status: 'ended' })
    expect(await findOwnSubscriber(await reader.self())).toBeNull()
  })

  test("is in the reader's export, and goes with their erasure", async () => {
    const reader = await linkedReader()
    let exported = ''
    for await (const { name, content } of recordFiles(await reader.self(), reader.customerId)) {
      if (name === 'memberships.json') for await (const chunk of content) exported += String(chunk)
    }
    expect(JSON.parse(exported)).toMatchObject([{ subject: reader.account }])

    reader.becomes(null)
    await reader.recheck()
    advance(HOUR_MS)
    await billDueLicenses(club.system)
    const { id } = await askForErasure(await reader.self(), reader.customerId, { confirm: true })
    await approveErasure(club.system, id, { confirm: true })
    expect(await club.db.subscriber.count()).toBe(0)
  })
})
