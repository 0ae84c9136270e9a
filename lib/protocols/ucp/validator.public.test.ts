import { beforeAll, describe, expect, it } from 'vitest'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { buy, itemOf } from '@/test/ucp/buying'
import { checkAnswer, type OperationName } from '@/test/ucp/platform'
import { useUcpPortal } from '@/test/ucp/portal'
import { profileRef, VERSIONS, validate, validateAnswer, validateProfile } from '@/test/ucp/schemas'

// The other tests trust the validator. These spoil real answers, one member at a time, and expect it to notice.

const portal = useUcpPortal()
beforeAll(() => createDiscountCode(portal.services.system, { code: 'TENTH', percent_off: '10' }))

type Spoiling = [what: string, answer: string, spoil: (answer) => void]

const SPOILT: Spoiling[] = [
  ['a price as text', 'search_catalog', ({ products }) => (products[0].variants[0].price.amount = '9.00')],
  ['a next page with no cursor', 'search_catalog', (answer) => (answer.pagination = { has_next_page: true })],
  ['a variant with no inputs', 'lookup_catalog', ({ products }) => delete products[0].variants[0].inputs],
  ['a product with no variant', 'get_product', ({ product }) => (product.variants = [])],
  ['a status with two Ls', 'create_checkout', (answer) => (answer.status = 'cancelled')],
  ['no payment handlers', 'create_checkout', ({ ucp }) => delete ucp.payment_handlers],
  ['a second total', 'create_checkout', ({ totals }) => totals.push(totals.at(-1))],
  [
    'an error with no severity',
    'create_checkout',
    ({ messages }) => messages.push({ type: 'error', code: 'x', content: 'x' }),
  ],
  ['a discount with no title', 'create_checkout', ({ discounts }) => delete discounts.applied[0].title],
  ["a checkout's quantity in an order", 'get_order', ({ line_items }) => (line_items[0].quantity = 1)],
  ['an error envelope with more in it', 'get_checkout', (answer) => (answer.id = 'chk_1')],
]

describe.each(VERSIONS)("UCP's schemas of %s", (version) => {
  const answers: Record<string, object> = {}
  let profile
  let ownProfile
  beforeAll(async () => {
    const platform = await portal.newPlatform({ version, signs: true })
    const plan = await portal.newPlan({ price: { base: '9' }, delivery: { bulk: true } })
    const { id } = await buy(portal, platform, await portal.newPlan())
    const asked = {
      search_catalog: { body: { query: 'standard' } },
      lookup_catalog: { body: { ids: [plan.slug] } },
      get_product: { body: { id: plan.slug } },
      create_checkout: { body: itemOf(plan, { discounts: { codes: ['TENTH'] } }) },
      get_checkout: { id: 'chk_unknown' },
      get_order: { id: (await platform.call('get_checkout', { id })).order.id },
    }
    for (const [name, asking] of Object.entries(asked))
      answers[name] = await platform.call(name as OperationName, asking)
    ;[profile, ownProfile] = [platform.business, platform.profile]
  })

  function spoilt(value: object, spoil: Spoiling[2]) {
    const copy = structuredClone(value)
    spoil(copy)
    return copy
  }

  it.each(SPOILT)('reject %s', async (_, operation, spoil) => {
    await validateAnswer(version, operation, answers[operation])
    await expect(validateAnswer(version, operation, spoilt(answers[operation], spoil))).rejects.toThrow(/ must /)
  })

  it.each<[string, Spoiling[2]]>([
    ['capabilities as a list', ({ ucp }) => (ucp.capabilities = [{ name: 'dev.ucp.shopping.checkout' }])],
    ['a service with no endpoint', ({ ucp }) => delete ucp.services['dev.ucp.shopping'][0].endpoint],
    [
      'a bare word as a scope',
      ({ ucp }) => (ucp.capabilities['dev.ucp.common.identity_linking'][0].config.scopes = { orders: {} }),
    ],
  ])('reject a profile with %s', async (_, spoil) => {
    await expect(validateProfile(version, spoilt(profile, spoil))).rejects.toThrow(/ must /)
  })

  it("take the test platform's own profile", async () => {
    await expect(validate(version, profileRef(version, 'platform'), ownProfile)).resolves.toBeUndefined()
  })

  it.each<[RegExp, Spoiling[2]]>([
    [/add up/, ({ totals }) => totals.at(-1).amount++],
    [/a subscription has/, ({ subscription }) => (subscription.interval = 'week')],
    [/only with its extension/, ({ ucp }) => delete ucp.capabilities['dev.ucp.shopping.discount']],
  ])('leave %s to the rules beside them', async (rule, spoil) => {
    const wrong = spoilt(answers.create_checkout, spoil)
    await validateAnswer(version, 'create_checkout', wrong)
    await expect(checkAnswer(version, 'create_checkout', wrong)).rejects.toThrow(rule)
  })

  // April has no digital method.
  if (version !== '2026-08-25') return
  it('reject a fulfillment option with no totals', async () => {
    const wrong = spoilt(
      answers.create_checkout,
      ({ fulfillment }) => delete fulfillment.methods[0].groups[0].options[0].totals,
    )
    await expect(validateAnswer(version, 'create_checkout', wrong)).rejects.toThrow(/ must /)
  })
})
