import type { ReactNode } from 'react'

export const SECTIONS = {
  key: 'Get a key',
  fetch: 'Fetch a page',
  addresses: 'Two ways in',
  protocols: 'Tokens and signatures',
  agents: 'Acting for a person',
  price: 'Name your price',
  markdown: 'Markdown',
  catalog: 'Without crawling',
  headers: 'Headers',
  limits: 'Limits',
  billable: 'What is billable',
  payment: 'Caps, credit and 402',
  refusals: 'Refusals',
  evidence: 'Check your bill',
}

export function GuideSection({ id, children }: { id: keyof typeof SECTIONS; children: ReactNode }): ReactNode {
  return (
    <section aria-labelledby={id} className="flex flex-col gap-4 [&>p]:text-[0.9375rem] [&>p]:leading-relaxed">
      <h2 id={id} className="scroll-mt-6 text-2xl">
        {SECTIONS[id]}
      </h2>
      {children}
    </section>
  )
}

export function GuideContents(): ReactNode {
  return (
    <nav aria-label="On this page" className="sticky top-8 self-start max-lg:hidden">
      <ul className="grid gap-2 border-l pl-4">
        {Object.entries(SECTIONS).map(([id, title]) => (
          <li key={id}>
            <a href={`#${id}`} className="text-muted hover:text-ink">
              {title}
            </a>
          </li>
        ))}
      </ul>
    </nav>
  )
}
