import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { isLoopbackUrl } from '@/lib/identity/agents/clients/redirect-uris'
import type { ConsentView } from '@/lib/protocols/oauth/server/consent'

type Client = ConsentView['client']

/** The client's name, with what stands behind it. Only the publisher's own clients go by their name alone. */
export function askerName({ id, name, source }: Client): string {
  if (source === 'admin') return name
  return `${name} (${source === 'document' ? new URL(id).host : 'unverified'})`
}

/** A document is public, so any program on a device can ask under its name. */
export function AskerNotice({ client }: { client: Client }): ReactNode {
  if (client.source === 'admin') return null
  if (client.source === 'dynamic') {
    return (
      <Callout tone="warning" title="Unverified agent">
        It registered itself and chose its own name. Allow it only if you started this yourself.
      </Callout>
    )
  }
  return (
    <Callout title={`This agent says it is from ${new URL(client.id).host}`}>
      That site gives its name, which the publisher has not verified. Allow it only if you trust that site and started
      this yourself.
    </Callout>
  )
}

/** Where a redirect URI leads, in words that a person can check. */
export function describeDestination(redirectUri: string): string {
  const url = new URL(redirectUri)
  const { protocol, host } = url
  if (protocol !== 'https:' && protocol !== 'http:') return `the app on this device that opens ${protocol} links`
  return isLoopbackUrl(url) ? `a program on this device (${host})` : host
}
