import type { ReactNode } from 'react'
import { USE_WORDS } from '@/components/licensing/uses'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Tabs } from '@/components/ui/tabs'
import type { PublishedFileView, TermsView } from '@/lib/protocols/terms/preview'

const MAX_LISTED_PATHS = 12

export function TermsPreview({ terms }: { terms: TermsView }): ReactNode {
  const tdm = (
    <div className="flex flex-col gap-6">
      <FilePreview name="tdmrep.json" file={terms.tdmrep_json} />
      <FilePreview name="TDM policy" file={terms.tdm_policy} />
    </div>
  )
  const headers = (
    <div className="flex flex-col gap-4">
      <HeadersPreview title="On the home page" headers={terms.page_headers} />
      <HeadersPreview title="On a refusal" headers={terms.refusal_headers} />
      <Notes notes={['Your origin’s own Link headers are kept beside these, and its own TDMRep headers win.']} />
    </div>
  )
  return (
    <Card title="Preview" description="What the gateway serves now, from the saved settings.">
      <Notes notes={terms.notes} />
      <Tabs
        label="Published terms"
        tabs={[
          { label: 'license.xml', content: <FilePreview name="license.xml" file={terms.license_xml} /> },
          { label: 'robots.txt', content: <FilePreview name="robots.txt" file={terms.robots_txt} /> },
          { label: 'TDMRep', content: tdm },
          { label: 'Headers', content: headers },
        ]}
      />
    </Card>
  )
}

export function FreeUsesCard({ regions, actions }: { regions: TermsView['free_uses']; actions: ReactNode }): ReactNode {
  const listed = regions.length > MAX_LISTED_PATHS ? regions.slice(-MAX_LISTED_PATHS) : regions
  const everywhere = regions.length > 1 ? 'Everywhere else' : 'The whole site'
  return (
    <Card
      title="Free without a license"
      description="An AI use is free only if your policy lets in every known crawler of its purpose. All others are published as needing a license."
      actions={actions}
    >
      <ul className="flex flex-col gap-2">
        {listed.map(({ url, uses }, index) => (
          <li key={url} className="flex flex-wrap items-center justify-between gap-x-4 gap-y-1">
            {index === listed.length - 1 ? <span>{everywhere}</span> : <Code>{url}</Code>}
            <span className="flex flex-wrap gap-1.5">
              {uses.map((use) => (
                <Badge key={use} tone="success">
                  {USE_WORDS[use].label}
                </Badge>
              ))}
              {uses.length === 0 && <Badge tone="neutral">Nothing</Badge>}
            </span>
          </li>
        ))}
      </ul>
      {regions.length > listed.length && (
        <p className="text-muted">The files name {regions.length - listed.length} narrower paths too.</p>
      )}
    </Card>
  )
}

function FilePreview({ name, file }: { name: string; file: PublishedFileView }): ReactNode {
  return (
    <div className="flex flex-col gap-3">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <CopyText value={file.url} label={`address of ${name}`} />
        {!file.is_published && <Badge tone="neutral">Not published</Badge>}
        {file.status !== null && file.status >= 300 && <Badge tone="warning">Status {file.status}</Badge>}
      </div>
      <Notes notes={file.notes} />
      {file.body !== null && (
        // Its copy button takes the focus, so the keyboard can scroll it.
        <div className="max-h-[40rem] overflow-y-auto rounded-md">
          <CodeBlock code={file.body} label={name} />
        </div>
      )}
    </div>
  )
}

function HeadersPreview({ title, headers }: { title: string; headers: TermsView['page_headers'] }): ReactNode {
  const lines = headers.map(({ name, value }) => `${name}: ${value}`)
  return (
    <div className="flex flex-col gap-1.5">
      <h3 className="font-sans text-sm font-medium">{title}</h3>
      {lines.length > 0 ? (
        <CodeBlock code={lines.join('\n')} label={`headers ${title.toLowerCase()}`} />
      ) : (
        <p className="text-muted">Nothing is added.</p>
      )}
    </div>
  )
}

function Notes({ notes }: { notes: string[] }): ReactNode {
  if (notes.length === 0) return null
  return (
    <ul className="flex list-disc flex-col gap-1 pl-4 text-[0.8125rem] leading-snug text-muted wrap-anywhere">
      {notes.map((note) => (
        <li key={note}>{note}</li>
      ))}
    </ul>
  )
}
