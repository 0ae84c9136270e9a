import { afterAll, beforeEach } from 'vitest'
import { createClient } from '@/lib/licensing/clients/changes'
import { borrowDataStore } from '../data-store'
import { startNode } from '../gate/node'
import { startOrigin } from '../gate/origin'
import { licenseLab, putQuay } from '../gate/publisher'
import { send } from '../http'
import { createTestServices } from '../services'
import { startPortal } from './portal'

export const withToken = (token: string) => ({ authorization: `License ${token}` })

export function basic(id: string, secret: string) {
  return { authorization: `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}` }
}

/** For one test file: the site `quay`, a gateway, and a portal with a gate of its own. */
export async function useOlpInstall() {
  const [origin, portal] = await Promise.all([startOrigin(), startPortal()])
  const services = await createTestServices({ config: { portalUrl: portal.url } }, borrowDataStore)
  const admin = services.system
  await putQuay(admin, origin.url)
  const [node, portalNode] = await Promise.all([startNode(services), startNode(services)])
  beforeEach(() => portal.serve(services, portalNode.gate))
  portal.serve(services, portalNode.gate)
  afterAll(async () => {
    await Promise.all([node.stop(), portalNode.stop()])
    origin.close()
    portal.close()
    await services.close()
  })

  function post(endpoint: string, fields: Record<string, string>, headers: Record<string, string> = {}, site = 'quay') {
    return send(portal.port, `/olp/${site}/${endpoint}`, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
      body: String(new URLSearchParams(fields)),
    })
  }

  async function clientOf(licenseId: string) {
    const client = await createClient(admin, licenseId, { name: 'crawler' })
    const asClient = basic(client.client_id, client.client_secret)
    const call = (endpoint: string, fields: Record<string, string>, site?: string) =>
      post(endpoint, fields, asClient, site)
    const ask = (fields: Record<string, string> = {}, site?: string) =>
      call('token', { grant_type: 'client_credentials', license: '<license/>', resource: '/*', ...fields }, site)
    async function token(resource = '/*', site?: string) {
      const answer = await ask({ resource }, site)
      if (answer.status !== 200) throw new Error(answer.text)
      return answer.json<{ access_token: string }>().access_token
    }
    return { client, asClient, call, ask, token }
  }

  /** `licenseLab`, with a client. */
  async function addLab(planFields: object = {}) {
    const lab = await licenseLab(admin, planFields)
    return { ...lab, ...(await clientOf(lab.id)) }
  }

  return { origin, portal, services, admin, node, portalNode, post, clientOf, addLab }
}
