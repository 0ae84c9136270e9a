import { Globe, Plus } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { SiteModeBadge } from '@/components/admin/site-modes'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { Subline, Table } from '@/components/ui/table'
import { SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { listSites } from '@/lib/licensing/sites'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'Sites' }

export default async function SitesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <PageHeader
        title="Sites"
        description="The gateway stands in front of each, and picks the site by the Host header."
        actions={
          canEdit && (
            <ButtonLink href="/admin/sites/-/new" variant="primary">
              <Plus />
              New site
            </ButtonLink>
          )
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listSites(context, query)}
        search="Search by name or host"
        empty={
          <EmptyState icon={Globe} title="No sites yet">
            Add a site’s host name and its origin to see who crawls it.
          </EmptyState>
        }
      >
        {(sites) => (
          <Table
            label="Sites"
            rows={sites}
            rowKey={(site) => site.id}
            columns={[
              {
                header: 'Site',
                cell: ({ slug, name }) => (
                  <>
                    <Link className="row-link" prefetch={false} href={`/admin/sites/${slug}`}>
                      {name}
                    </Link>
                    <Subline>{slug}</Subline>
                  </>
                ),
              },
              { header: 'Mode', cell: (site) => <SiteModeBadge mode={site.mode} /> },
              { header: 'Hosts', cell: (site) => <span className="line-clamp-2">{site.hosts.join(', ')}</span> },
              {
                header: 'Origin',
                cell: ({ origin }) => (origin === SAMPLE_ORIGIN ? 'The sample site' : <code>{origin}</code>),
              },
            ]}
          />
        )}
      </List>
    </>
  )
}
