import { afterEach, beforeEach, expect, test } from 'vitest'
import { createTestServices, type TestServices } from '@/test/services'
import { finishSetup, nextSetupStep, saveFirstSite } from './first-run'
import { putPlan } from './plan-editing'
import { getPlan, listPlans } from './plans'
import { putPublisher } from './publisher'
import { listSites, putSite } from './sites'
import { STARTER_PLANS } from './starter-plans'

const site = { name: '港の新聞', hosts: ['localhost'], origin: 'sample' }
const starters = Object.fromEntries(STARTER_PLANS.map(({ slug, plan }) => [slug, plan]))

let services: TestServices
beforeEach(async () => {
  services = await createTestServices()
})
afterEach(() => services.close())

test('the wizard goes step by step, starts the site in shadow mode, and closes for good', async () => {
  const { system } = services
  expect(await nextSetupStep(system)).toBe('publisher')
  await putPublisher(system, { name: 'Sample Press' })
  expect(await nextSetupStep(system)).toBe('site')
  expect(await saveFirstSite(system, site)).toMatchObject({ slug: 'site', mode: 'shadow' })
  expect(await nextSetupStep(system)).toBe('plans')

  const broken = { ...starters, premium: { ...starters.premium, name: '' } }
  await expect(finishSetup(system, broken)).rejects.toMatchObject({ fields: { 'premium.name': 'Required.' } })
  expect((await listPlans(system, {})).total).toBe(0)

  await finishSetup(system, starters)
  expect((await listPlans(system, {})).total).toBe(3)
  expect(await nextSetupStep(system)).toBe('done')
  await expect(saveFirstSite(system, site)).rejects.toMatchObject({ code: 'conflict' })
})

test('it keeps what the API has already set up', async () => {
  const { system } = services
  await putPublisher(system, { name: 'Sample Press' })
  await putSite(system, 'live', { ...site, mode: 'enforce', public_url: 'https://www.example.com' })
  await putPlan(system, 'free', { ...starters.free, name: 'Trial' })

  await saveFirstSite(system, { ...site, name: 'Renamed' })
  await finishSetup(system, starters)
  expect((await listSites(system)).data).toMatchObject([
    { slug: 'live', name: 'Renamed', mode: 'enforce', public_url: 'https://www.example.com' },
  ])
  expect(await getPlan(system, 'free')).toMatchObject({ name: 'Trial', version: 1 })
})
