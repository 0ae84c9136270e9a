import type { Protocol, ProtocolParts } from '@/lib/gate/protocol'
import type { Answer } from '@/lib/gate/refusal'
import type { GateRequest } from '@/lib/gate/request'
import { StaticFile } from '../../terms/static-file'
import { DISCOVERY_PATH, discoveryDocument } from './document'

/** Tells an agent that comes upon a site where its UCAP server is. */
export function openUcapDiscovery({ config }: ProtocolParts): Protocol {
  const files = new WeakMap<GateRequest['site'], StaticFile>()

  function fileFor(request: GateRequest): Answer | null {
    const { site, path, method } = request
    // A site that is off is only proxied.
    if (path !== DISCOVERY_PATH || (method !== 'GET' && method !== 'HEAD') || site.mode === 'off') return null
    const file =
      files.get(site) ?? new StaticFile('application/json', JSON.stringify(discoveryDocument(config.portalUrl, site)))
    files.set(site, file)
    return file.answerTo(request)
  }

  return { fileFor }
}
