import type { ReactNode } from 'react'
import { CopyField } from '@/components/ui/code'

const DOORS = [
  {
    name: 'MCP',
    path: '/mcp',
    text: 'Add it to an assistant as a remote server. It then searches, subscribes and reads.',
  },
  { name: 'MCP, as a guest', path: '/mcp/guest', text: 'The same, for searching before anyone signs in.' },
  {
    name: 'UCAP',
    path: '/.well-known/ucap.json',
    text: 'The same tools over plain HTTP. An agent starts from this document.',
  },
  { name: 'CoMP', path: '/comp/v1/packages', text: 'A lab posts what it wants, and gets a package with its terms.' },
]

export function AgentAddresses({ portalUrl }: { portalUrl: string }): ReactNode {
  return (
    <dl className="grid grid-cols-1 gap-4">
      {DOORS.map(({ name, path, text }) => (
        <div key={name} className="min-w-0">
          <dt className="font-medium">{name}</dt>
          <dd className="grid grid-cols-1 gap-1.5">
            <p className="text-[0.8125rem] leading-snug text-muted">{text}</p>
            <CopyField value={portalUrl + path} label={`${name} URL`} />
          </dd>
        </div>
      ))}
    </dl>
  )
}
