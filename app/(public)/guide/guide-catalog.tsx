import Link from 'next/link'
import type { ReactNode } from 'react'
import { Code, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { GuideSection } from './guide-section'

export function GuideCatalog({ portalUrl }: { portalUrl: string }): ReactNode {
  return (
    <GuideSection id="catalog">
      <p>
        Search{' '}
        <Link className="link" href="/catalog">
          the catalog
        </Link>{' '}
        for what is on offer. Results hold teasers, and are not billed. A post that you read or download counts as one
        request for its page.
      </p>
      <DescriptionList>
        <Description term="MCP">
          <CopyText value={`${portalUrl}/mcp`} label="address of the MCP server" />
          <p className="mt-1">Send your key, or let the client link by OAuth.</p>
        </Description>
        <Description term="UCAP">
          <CopyText value={`${portalUrl}/.well-known/ucap.json`} label="address of the UCAP document" />
          <p className="mt-1">Search, read and subscribe over HTTP. Searching needs no credential.</p>
        </Description>
        <Description term="CoMP">
          <CopyText value={`${portalUrl}/comp/v1/packages`} label="address for CoMP packages" />
          <p className="mt-1">
            Post your <Code>aisystem</Code> with your key, and your license’s id as <Code>lid</Code>. Report citations
            to the package’s <Code>reporturl</Code>.
          </p>
        </Description>
        <Description term="Bulk delivery">
          <CopyText value={`${portalUrl}/bulk/v1/deliveries`} label="address for bulk deliveries" />
          <p className="mt-1">
            If your plan allows it, post <Code>{'{}'}</Code> with your key, accept the cost, and download the files that
            the signed manifest lists. Next time, send its cursor as <Code>since</Code>.
          </p>
        </Description>
      </DescriptionList>
    </GuideSection>
  )
}
