import { Bot } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { withQuery } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import { listMethods, type MethodView } from '@/lib/policy/sources/methods'
import type { TabProps } from './tab-props'

const METHODS = {
  ip_ranges: 'Address list',
  reverse_dns: 'Reverse DNS',
  signature: 'Signature',
  none: 'No published way',
}

export function MethodsTab({ context, query }: TabProps): ReactNode {
  return (
    <List
      title="How each crawler is checked"
      description="Of a list, a DNS name and a signature, any one proves it. No check of an address accuses a private one, a CDN’s or a link preview."
      query={query}
      load={(used) => listMethods(context, { ...used, limit: 25 })}
      search="Search crawler or operator"
      filters={[{ name: 'method', label: 'Check', all: 'Any check', options: optionsOf(METHODS) }]}
      empty={<EmptyState icon={Bot} title="No crawlers" />}
    >
      {(crawlers) => (
        <Table
          label="Checks"
          rows={crawlers}
          rowKey={({ id, site }) => `${site ?? ''} ${id}`}
          columns={[
            {
              header: 'Crawler',
              cell: ({ name, operator, site }) => (
                <div className="wrap-anywhere">
                  <Link
                    className="link font-medium"
                    href={withQuery('/admin/verification/outcomes', { crawler: name })}
                  >
                    {name}
                  </Link>
                  <Subline>{[operator, site && `in the policy of ${site}`].filter(Boolean).join(', ')}</Subline>
                </div>
              ),
            },
            { header: 'Purpose', cell: (crawler) => CLIENT_CLASSES[crawler.class] },
            { header: 'Checked by', cell: (crawler) => <Check crawler={crawler} /> },
            {
              header: 'If it fails',
              cell: ({ methods, finds_impostors }) =>
                methods.includes('none') ? '—' : finds_impostors ? 'Impostor' : 'Could not be checked',
            },
          ]}
        />
      )}
    </List>
  )
}

function Check({ crawler: { name, methods, sources, dns_suffixes, directories } }: { crawler: MethodView }): ReactNode {
  if (methods.includes('none')) return <span className="text-muted">{METHODS.none}</span>
  return (
    <div className="wrap-anywhere">
      {sources.length > 0 && (
        <Link className="link" href={withQuery('/admin/verification', { search: name })}>
          {formatCount(sources.length, 'address list')}
        </Link>
      )}
      {dns_suffixes.length > 0 && <div>A DNS name under {dns_suffixes.join(' or ')}</div>}
      {directories.length > 0 && <div>A signature by {directories.join(' or ')}</div>}
    </div>
  )
}
