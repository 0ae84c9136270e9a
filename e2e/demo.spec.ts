import { WAYLEAVE } from '@/test/command'
import { createWayleave } from '@/test/wayleave'
import { expect, test } from './support'

test('the logins that the demo prints lead to sample data', async ({ newPage }) => {
  const wayleave = await createWayleave({ isEmbedded: true })
  try {
    const demo = wayleave.spawn([...WAYLEAVE, 'demo', ...(process.env.TEST_DEV === '1' ? ['--dev'] : [])])
    const [, signInUrl = '', password = ''] = await demo.waitForOutput(/Sign in at (\S+) with the password (\S+)\n/)
    const homes = { 'owner@publisher.example': /\/admin$/, 'answers@lab.example': /\/dashboard/ }
    for (const [email, home] of Object.entries(homes)) {
      expect(demo.stdout()).toContain(email)
      const page = await newPage()
      await page.goto(signInUrl)
      await page.locator('input[name=email]').fill(email)
      await page.locator('input[name=password]').fill(password)
      await page.getByRole('button', { name: 'Sign in', exact: true }).click()
      await expect(page).toHaveURL(home)
      await expect(page.getByText(/sample data/i).first()).toBeVisible()
    }
  } finally {
    await wayleave.close()
  }
})
