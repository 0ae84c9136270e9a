import type { ReactNode } from 'react'
import { CodeBlock } from '@/components/ui/code'
import { Tabs } from '@/components/ui/tabs'
import { curlSnippet, nodeSnippet, pythonSnippet } from '@/lib/licensing/snippets'

/** One request in three languages. Each reads the key from the environment. */
export function SnippetTabs({ url }: { url: string }): ReactNode {
  const snippets = { curl: curlSnippet(url), Python: pythonSnippet(url), Node: nodeSnippet(url) }
  return (
    <Tabs
      label="Language"
      tabs={Object.entries(snippets).map(([label, code]) => ({
        label,
        content: <CodeBlock code={code} label={`${label} snippet`} />,
      }))}
    />
  )
}
