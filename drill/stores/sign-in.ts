import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '@/lib/runtime/package-root'
import type { Reply } from '@/test/http'
import type { Wayleave } from '@/test/wayleave'

const OWNER = { name: 'Sample Owner', email: 'owner@publisher.example', password: 'a sample passphrase' }

const { encodeReply } = createRequire(join(PACKAGE_ROOT, 'package.json'))(
  'next/dist/compiled/react-server-dom-turbopack/client.node',
) as { encodeReply: (values: unknown[]) => Promise<FormData> }

/** Sends a form to the server action of this name, as the page's script does. */
async function submit(portal: Wayleave, page: string, action: string, fields: Record<string, string>): Promise<Reply> {
  const manifest = readFileSync(join(PACKAGE_ROOT, '.next/server/server-reference-manifest.json'), 'utf8')
  const actions = Object.entries((JSON.parse(manifest) as { node: Record<string, { exportedName: string }> }).node)
  const [id] = actions.find(([, { exportedName }]) => exportedName === action) ?? []
  const form = new FormData()
  for (const [name, value] of Object.entries(fields)) form.append(name, value)
  const encoded = new Response(await encodeReply([form]))
  const headers = {
    'next-action': id,
    origin: portal.portalUrl,
    'content-type': encoded.headers.get('content-type') ?? '',
  }
  return portal.portal(page, { method: 'POST', headers, body: await encoded.text() })
}

export async function createOwner(portal: Wayleave): Promise<void> {
  const token = new URL(portal.setupLink).searchParams.get('token') ?? ''
  await submit(portal, `/setup?token=${token}`, 'createOwnerAction', { ...OWNER, token })
}

/** Throws unless the owner's password opens the list of invoices, with this number in it. */
export async function signInAndFind(portal: Wayleave, invoiceNumber: string): Promise<void> {
  const { headers, text } = await submit(portal, '/sign-in', 'signInAction', OWNER)
  const cookie = headers['set-cookie']?.map((line) => line.split(';')[0]).join('; ')
  if (!cookie) throw new Error(`The owner could not sign in: ${text.slice(0, 300)}`)
  const page = await portal.portal('/admin/invoices', { headers: { cookie } })
  if (!page.text.includes(invoiceNumber)) throw new Error(`The panel (${page.status}) does not show ${invoiceNumber}.`)
}
