import type { Page } from '@playwright/test'
import { createUser } from '@/lib/identity/users'
import { createTestServices } from '@/test/services'
import { newSigningKey, signChallenge, signRequest, startDirectory } from '@/test/signing'
import { bodyRows, expectFieldError, field } from '../admin/panel'
import { expect, expectAccessible, type Install } from '../support'
import { expectHeading, OWNER, press, sampleLogin, signIn } from '../support/accounts'

/** Needs the install's owner, and ends signed in as that. It makes a site, a plan and a lab of its own. */
export async function signatureSteps(page: Page, { wayleave }: Install): Promise<void> {
  const host = 'signed.example'
  await wayleave.api('PUT', '/sites/signed', { name: 'Signed Times', hosts: [host], origin: 'sample', mode: 'enforce' })
  const lab = await wayleave.license({ listing: 'private', sites: ['signed'] })
  const login = sampleLogin('Signer')
  const services = await createTestServices({ config: { databaseUrl: wayleave.env.DATABASE_URL } })
  await createUser(services.system, { ...login, customer_id: lab.customerId }).finally(() => services.close())

  const [key, listedKey] = await Promise.all([newSigningKey(), newSigningKey()])
  const directory = await startDirectory(listedKey)
  const dialog = page.getByRole('dialog')
  const row = (name: string) => bodyRows(page, 'Signing keys').filter({ hasText: name })
  const submit = (name: string) => dialog.getByRole('button', { name, exact: true }).click()
  async function open(side: string, who: typeof login) {
    await page.context().clearCookies()
    await page.goto(`/sign-in?next=/${side}/licenses/${lab.id}/signing-keys`)
    await signIn(page, who)
    await expectHeading(page, 'Signing keys')
  }
  /** At both hosts, each of which loads the verifier from a bundle of its own. */
  async function statuses(signer = key, agent?: string) {
    const [path, target] = ['/blog/spring-tides', '/licensed-content/blog/spring-tides?site=signed']
    const headers = { ...(await signRequest(signer, `http://${host}${path}`, { agent })), host, 'user-agent': 'CCBot' }
    const atPortal = { headers: await signRequest(signer, wayleave.portalUrl + target, { agent }) }
    return [(await wayleave.gateway(path, { headers })).status, (await wayleave.portal(target, atPortal)).status]
  }

  try {
    await open('dashboard', login)
    await press(page, 'Add a public key')
    await field(page, 'Public key').fill(String(key.privateKey.export({ type: 'pkcs8', format: 'pem' })))
    await dialog.getByLabel('Name').fill('Production')
    await submit('Add key')
    await expectFieldError(field(page, 'Public key'), /This is a private key/)
    await field(page, 'Public key').fill(String(key.publicKey.export({ type: 'spki', format: 'pem' })))
    await submit('Add key')
    await expect(row('Production')).toContainText('Waiting for proof')
    expect(await statuses()).toEqual([401, 401])

    await press(page, 'Add a directory')
    await field(page, 'Directory').fill(directory.url)
    await dialog.getByLabel('Name').fill('Fleet')
    await submit('Add directory')
    await expect(row('Fleet')).toContainText('Waiting for proof')

    await press(page, 'Prove Production')
    const challenge = /'(.*)'/.exec(await dialog.getByRole('tabpanel').innerText())?.[1] ?? ''
    await field(page, 'Signature').fill(signChallenge(key, challenge))
    await expectAccessible(page)
    await submit('Prove')
    await expect(row('Production')).toContainText('Active')
    expect(await statuses()).toEqual([200, 200])

    await open('admin', OWNER)
    await press(page, 'Vouch for Fleet')
    await submit('Vouch')
    await expect(row('Fleet')).toContainText('Active')
    expect(await statuses(listedKey, directory.url)).toEqual([200, 200])
    await press(page, 'Revoke Production')
    await submit('Revoke')
    await expect(row('Production')).toContainText('Revoked')
    expect(await statuses()).toEqual([401, 401])
    await expectAccessible(page)
  } finally {
    directory.close()
  }
}
