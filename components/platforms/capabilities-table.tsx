import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Subline, Table } from '@/components/ui/table'
import type { CapabilityView } from '@/lib/protocols/ucp/profile/overview'
import { VERSIONS } from '@/lib/protocols/ucp/wire/versions'

export function CapabilitiesTable({ capabilities }: { capabilities: CapabilityView[] }): ReactNode {
  return (
    <Table
      label="What the profile offers"
      rows={capabilities}
      rowKey={({ title }) => title}
      columns={[
        {
          header: 'Capability',
          cell: ({ title, name }) => (
            <>
              <span className="font-medium">{title}</span>
              <Subline>{name}</Subline>
            </>
          ),
        },
        ...VERSIONS.map((version) => ({
          header: version,
          cell: ({ versions }: CapabilityView) =>
            versions.includes(version) ? <Badge tone="success">Offered</Badge> : <Badge>Left out</Badge>,
        })),
        { header: 'Why left out', cell: ({ reason }) => reason },
      ]}
    />
  )
}
