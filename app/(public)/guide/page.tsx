import Link from 'next/link'
import type { ReactNode } from 'react'
import { SnippetTabs } from '@/components/public/snippet-tabs'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { PageHeader } from '@/components/ui/page-header'
import { requestContext } from '@/lib/identity/request-context'
import { coveredSites, listOfferedSites, type OfferedSite } from '@/lib/licensing/offered-sites'
import { listPublicPlans } from '@/lib/licensing/plans'
import { curlSnippet, examplePath, KEY_VARIABLE, portalContentUrl } from '@/lib/licensing/snippets'
import { GuideBuying } from './guide-buying'
import { GuideCatalog } from './guide-catalog'
import { GuideEvidence } from './guide-evidence'
import { GuideProtocols } from './guide-protocols'
import { GuideRules } from './guide-rules'
import { GuideContents, GuideSection } from './guide-section'

export const metadata = { title: 'Crawler guide' }

export default async function GuidePage(): Promise<ReactNode> {
  const context = await requestContext()
  const { portalUrl } = context.config
  const [sites, plans] = await Promise.all([listOfferedSites(context), listPublicPlans(context, { limit: 1 })])
  const [plan] = plans.data
  const [site] = plan ? coveredSites(sites, plan) : sites
  const path = plan ? examplePath(plan) : '/'
  const portalPageUrl = site ? portalContentUrl(portalUrl, site.slug, path) : `${portalUrl}/licensed-content${path}`

  return (
    <div className="grid grid-cols-1 gap-x-16 lg:grid-cols-[minmax(0,48rem)_1fr]">
      <div className="flex flex-col gap-10">
        <PageHeader title="Crawler guide" description="One header is all that your crawler needs to add." />
        <GuideSection id="key">
          <p>
            <Link className="link" href="/">
              Choose a plan
            </Link>
            , then make a key on your license’s page. It is shown once. The snippets here read it from the environment:
          </p>
          <CodeBlock code={`export ${KEY_VARIABLE}=lic_your_key`} label="export command" />
          <GuideBuying />
        </GuideSection>
        <GuideSection id="fetch">
          <p>The Python and Node versions need no packages, and wait when they are told to.</p>
          <SnippetTabs url={portalPageUrl} />
          <p>
            Most HTTP clients send <Code>X-API-Key</Code> on to wherever a redirect leads. Follow redirects yourself,
            and only within the site.
          </p>
        </GuideSection>
        <GuideSection id="addresses">
          <p>
            Fetch pages at the site’s own address, or through this portal under <Code>/licensed-content</Code>. The key,
            the limits and the ledger are the same. The portal sends bodies uncompressed, so for a large crawl the
            site’s own address costs fewer bytes.
          </p>
          {site && <CodeBlock code={curlSnippet(site.url + path)} label="curl for the site’s own address" />}
          {sites.map((one) => (
            <SiteAddresses key={one.slug} site={one} portalUrl={portalUrl} />
          ))}
        </GuideSection>
        <GuideProtocols portalUrl={portalUrl} site={site} pageUrl={portalPageUrl} />
        <GuideCatalog portalUrl={portalUrl} />
        <GuideRules portalUrl={portalUrl} />
        <GuideEvidence portalUrl={portalUrl} />
      </div>
      <GuideContents />
    </div>
  )
}

function SiteAddresses({ site, portalUrl }: { site: OfferedSite; portalUrl: string }): ReactNode {
  return (
    <Card>
      <h3 className="font-medium">{site.name}</h3>
      <DescriptionList>
        <Description term="Its own address">
          <CopyText value={`${site.url}/`} label={`address of ${site.name}`} />
        </Description>
        <Description term="Through the portal">
          <CopyText value={portalContentUrl(portalUrl, site.slug, '/')} label={`portal address of ${site.name}`} />
        </Description>
        {site.allow_query_key && (
          <Description term="Key in the URL">
            Taken as <Code>?api_key=</Code>. Prefer the header: URLs end up in logs.
          </Description>
        )}
      </DescriptionList>
    </Card>
  )
}
