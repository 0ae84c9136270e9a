import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import { PageHeader } from '@/components/ui/page-header'
import { Table } from '@/components/ui/table'
import { requestContext } from '@/lib/identity/request-context'
import { licenseMembers } from '@/lib/protocols/ucp/extensions/license-members'
import { MAX_ABRIDGED_ITEMS } from '@/lib/protocols/ucp/extensions/license-terms'
import { LICENSE_VERSION, licenseExtensionOf } from '@/lib/protocols/ucp/extensions/naming'
import { VERSIONS, type Version } from '@/lib/protocols/ucp/wire/versions'

export const metadata = { title: 'UCP license extension' }

export default async function LicenseExtensionPage(): Promise<ReactNode> {
  const { config } = await requestContext()
  return (
    <>
      <PageHeader
        title="UCP license extension"
        description={`Version ${LICENSE_VERSION}. It tells a platform that buys over the Universal Commerce Protocol what a license allows, and what its usage costs. Buying works without it.`}
      />
      <div className="grid grid-cols-1 gap-6 lg:grid-cols-2">
        {VERSIONS.map((version) => (
          <ProfileEntry key={version} portalUrl={config.portalUrl} version={version} />
        ))}
      </div>
      <Card title="Rules">
        <ul className="grid list-disc gap-2 pl-5 leading-relaxed">
          <li>
            Each product in the catalog gets a <Code>license</Code> member, and so does a checkout. It is only ever in
            an answer: one in a request is ignored.
          </li>
          <li>
            A list is <Code>{'{items, total_count}'}</Code>. Search, lookup and checkout give at most{' '}
            {MAX_ABRIDGED_ITEMS} items of each. Where <Code>total_count</Code> is higher, <Code>get_product</Code> has
            them all.
          </li>
          <li>
            An amount is a decimal string in the major unit, such as <Code>"0.002"</Code>, since a request may cost less
            than a cent. It is before discounts and tax. The recurring fee is the item’s own price.
          </li>
          <li>
            In a path pattern, <Code>*</Code> matches anything. One without it matches that path and all below.
          </li>
          <li>Objects are open, and so are the sets of known values. Ignore a member that you do not know.</li>
        </ul>
      </Card>
      <Card title="Members of license" flush>
        <Table
          label="Members"
          rows={licenseMembers()}
          rowKey={({ path }) => path}
          columns={[
            {
              header: 'Member',
              cell: ({ path }) => <code className="wrap-anywhere sm:whitespace-nowrap">{path}</code>,
            },
            { header: 'Type', cell: ({ type }) => type },
            { header: 'Meaning', cell: ({ meaning }) => meaning },
          ]}
        />
      </Card>
    </>
  )
}

function ProfileEntry({ portalUrl, version }: { portalUrl: string; version: Version }): ReactNode {
  const { capability, reason } = licenseExtensionOf(portalUrl, version)
  const title = `With UCP ${version}`
  if (!capability) {
    return (
      <Card title={title} description="This portal does not offer it.">
        <p className="leading-relaxed">{reason}</p>
      </Card>
    )
  }
  const { name, ...entry } = capability
  return (
    <Card title={title} description="Add this to the capabilities in your platform’s profile.">
      <CodeBlock label={`the entry for ${version}`} code={JSON.stringify({ [name]: [entry] }, null, 2)} />
    </Card>
  )
}
