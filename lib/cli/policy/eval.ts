import { OUTCOME_NAMES } from '@/lib/crawlers/verification/model'
import { parseInput } from '@/lib/platform/input'
import { explain } from '@/lib/policy/explain/explain'
import { questionInput, readHeaderLines } from '@/lib/policy/explain/question'
import type { ExplanationView, TriedRuleView } from '@/lib/policy/explain/view'
import { StartError } from '@/lib/runtime/start-error'
import { formatTable, printable } from '../output'
import { type FileOptions, policyPath, readPolicyFile, withTester } from './policy-file'

type EvalOptions = FileOptions & { header?: string[] } & Partial<
    Record<'ua' | 'userAgent' | 'path' | 'ip' | 'signer' | 'assume' | 'host' | 'method' | 'mode', string>
  >

const RESULTS = { matched: 'matches', not_matched: 'no', failed: 'fails' }

export async function runEval(file: string | undefined, options: EvalOptions): Promise<void> {
  const { ua, userAgent, path, ip, signer, assume, host, method, header = [] } = options
  const headers = readHeaderLines(header)
  if (!headers) throw new StartError('Write a header as "Name: value".')
  const question = parseInput(questionInput, {
    user_agent: ua ?? userAgent,
    path,
    ip,
    signer,
    assume,
    host,
    method,
    headers,
  })
  const policy = await readPolicyFile(policyPath(file, options))
  const mode = options.mode ?? policy.site.mode ?? 'enforce'
  const explanation = await withTester(policy, mode, (tester) => explain(tester, question))
  console.log(options.json ? JSON.stringify(explanation) : describe(explanation))
}

function describe(explanation: ExplanationView): string {
  const { request, bot, verification, rules, decision, summary, has_receipt, notes } = explanation
  const outcome = OUTCOME_NAMES[verification.outcome] + (verification.is_assumed ? ' (assumed)' : '')
  const facts = [
    ['Request', `${request.method} ${request.host}${request.path}${request.query && `?${request.query}`}`],
    ['Client', `${bot.name || bot.id} (id ${bot.id}, class ${bot.class}${bot.operator && `, ${bot.operator}`})`],
    ['Verification', bot.claimed ? `${outcome}. ${verification.explanation}` : verification.explanation],
    ['Rule', `${decision.rule_id}${decision.line === null ? '' : ` (line ${decision.line})`}: ${decision.action}`],
    ['Result', summary + (has_receipt ? ' A receipt is signed.' : '')],
  ].map(([term = '', text = '']) => term.padEnd(14) + printable(text))
  const table = rules.length > 0 ? [formatTable(['Line', 'Rule', 'Result', 'Why'], rules.map(toRow))] : []
  return [facts.join('\n'), ...table, ...notes.map(printable)].join('\n\n')
}

function toRow({ line, id, result, false_term, why }: TriedRuleView): (string | number)[] {
  return [
    line,
    id,
    RESULTS[result],
    false_term === null || why === `${false_term} is false.` ? why : `${false_term} is false. ${why}`,
  ]
}
