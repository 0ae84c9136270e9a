import { createUser } from '@/lib/identity/users'
import { usePanel } from './admin/panel'
import { bulkSteps } from './catalog/bulk'
import { compSteps } from './catalog/comp'
import { importSteps } from './catalog/imports'
import { searchSteps } from './catalog/search'
import { test } from './support'
import { OWNER } from './support/accounts'

const panel = usePanel({ hasMail: true })

test.beforeAll(() => createUser(panel.services.system, { ...OWNER, staff_role: 'owner' }))

test('a publisher uploads a file, reads what was left out, and adds a source', async ({ page }) => {
  await panel.openAs(page, '/admin/catalog', OWNER)
  await importSteps(page, panel)
})

test('a publisher adds a post, writes its teaser and hides it, and the public finds only that teaser', ({ page }) =>
  searchSteps(page, panel))

test('a publisher curates a collection, and both sides see what a lab has reported', ({ page }) =>
  compSteps(page, panel))

test('a lab sees what a bulk delivery costs, and takes what its quota allows', ({ page }) => bulkSteps(page, panel))
