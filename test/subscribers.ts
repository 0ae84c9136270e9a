import { afterAll, beforeAll, beforeEach } from 'vitest'
import { changeIdentity } from '@/lib/identity/identity-change'
import { openSignIn } from '@/lib/identity/sign-ins'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import { recheckSubscriber } from '@/lib/subscribers/changes'
import { finishLink } from '@/lib/subscribers/link-finish'
import { startLink } from '@/lib/subscribers/link-start'
import { findSystem } from '@/lib/subscribers/stored-system'
import { findOwnSubscriber } from '@/lib/subscribers/subscribers'
import { putSystem } from '@/lib/subscribers/system'
import { linkAgent } from './agents'
import { type GatewayNode, startNode } from './gate/node'
import { type Origin, startOrigin } from './gate/origin'
import { putQuay } from './gate/publisher'
import { type MembershipProvider, startMembershipProvider, TIER_CLAIM } from './membership-provider'
import { usePeople } from './people'

const LIMITS = { rate_limit: { requests: 1000, seconds: 1 } }
export const GOLD = { name: 'Gold', allowed_paths: ['/blog/', '/docs/'], ...LIMITS }
export const SILVER = {
  name: 'Silver',
  allowed_paths: ['/blog/'],
  ...LIMITS,
  quota: { requests: 3, on_exceed: 'overage' },
  price: { base: '20', overage_per_1000: '5', per_request: '0.10' },
}
export const RULES = [
  { values: ['gold'], plan: 'gold' },
  { values: ['silver', true], plan: 'silver' },
]

/** One database, gateway and provider for a file. Each test begins with no subscriber, and the OpenID system set up. */
export function useSubscribers() {
  const people = usePeople()
  const running = {} as { provider: MembershipProvider; origin: Origin; node: GatewayNode; usual?: string }

  const setUp = (kind: 'oidc' | 'plain' = 'oidc', settings: object = {}) =>
    putSystem(people.services.system, { ...running.provider[kind], rules: RULES, ...settings })

  async function fingerprint() {
    const system = await findSystem(people.services.db)
    return JSON.stringify([system?.settings, system?.metadata, system?.clientSecret])
  }

  beforeAll(async () => {
    const { services } = people
    services.clock.set('2030-01-01T12:00:00Z')
    running.provider = await startMembershipProvider(services.config.portalUrl)
    running.origin = await startOrigin()
    await putQuay(services.system, running.origin.url)
    await putPlan(services.system, 'gold', GOLD)
    await putPlan(services.system, 'silver', SILVER)
    running.node = await startNode(services)
  })
  beforeEach(async () => {
    running.provider.intercept = null
    await people.services.db.subscriber.deleteMany()
    await people.services.db.license.updateMany({ data: { billAt: null } })
    if ((await fingerprint()) === running.usual) return
    await setUp()
    running.usual = await fingerprint()
  })
  afterAll(async () => {
    await running.node.stop()
    await running.provider.close()
    running.origin.close()
  })

  const inDays = (days: number) => new Date(people.services.now() + days * DAY_MS).toISOString()

  /** A signed-in person, and an account at the provider with this tier for 30 days. */
  async function newReader(tier: unknown = 'gold', person = people.addUser(null)) {
    const { db, system } = people.services
    const { id, email } = (await person).caller
    const account = `member-${id}`
    const self = () => people.as(id)
    let signInId = newId('sgn')
    let agent: Awaited<ReturnType<typeof linkAgent>> | undefined

    const reader = {
      id,
      email,
      account,
      self,
      async signIn() {
        const user = await db.user.findUniqueOrThrow({ where: { id } })
        await changeIdentity(system, (change) => openSignIn(change, user, 'link'))
        signInId = (await db.signIn.findMany({ where: { userId: id }, orderBy: { id: 'desc' } }))[0].id
      },
      becomes(newTier: unknown, until: unknown = inDays(30)) {
        running.provider.accounts.set(account, {
          [TIER_CLAIM]: newTier,
          paid_until: until,
          member: newTier,
          expired_at: until,
        })
      },
      start: async (input: object = {}) => startLink(await self(), signInId, input),
      finish: async (query: URLSearchParams) => finishLink(await self(), signInId, query),
      link: async (as = account, input: object = {}) =>
        reader.finish(await running.provider.signIn(await reader.start(input), as)),
      async view() {
        const view = await findOwnSubscriber(await self())
        if (!view) throw new Error('Not linked')
        return view
      },
      recheck: async () => recheckSubscriber(system, (await reader.view()).id),
      /** What the gateway answers this reader's agent: 200, or the refusal's code. */
      async reads(path = '/blog/tides') {
        agent ??= await linkAgent(people.services, { customerId: (await reader.view()).customer_id, userId: id })
        const { status, code } = await running.node.crawl(path, { authorization: `Bearer ${agent.newToken()}` })
        return code ?? status
      },
      mails: async () =>
        (await db.outboxMessage.findMany({ where: { recipient: email, subject: { contains: 'license' } } })).map(
          ({ subject }) => subject,
        ),
    }
    reader.becomes(tier)
    const times = { createdAt: inDays(0), lastSeenAt: inDays(0), expiresAt: inDays(30) }
    await db.signIn.create({ data: { id: signInId, userId: id, secretHash: signInId, method: 'link', ...times } })
    return reader
  }

  return {
    people,
    setUp,
    inDays,
    newReader,
    async linkedReader(tier: unknown = 'gold') {
      const reader = await newReader(tier)
      await reader.link()
      const { id, customer_id, license_id } = await reader.view()
      return { ...reader, subscriberId: id, customerId: customer_id, licenseId: license_id ?? '' }
    },
    advance: (ms: number) => people.services.clock.advance(ms),
    get provider() {
      return running.provider
    },
    get node() {
      return running.node
    },
    get system() {
      return people.services.system
    },
    get db() {
      return people.services.db
    },
  }
}
