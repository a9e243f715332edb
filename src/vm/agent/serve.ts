// Hears the host, and opens the session in which its calls are answered.

import { release } from 'node:os';
import type { RunSettings } from '../../runner/run';
import { withSession } from '../../runner/session';
import type { Obstacle } from '../../runner/verdict';
import { type Transform, transformWith } from '../../shared/loader/compile';
import { errorText } from '../../shared/util/user-error';
import type { Calls, Transformed } from '../protocol';
import { type Answers, answersOf } from './calls';
import { listen, send } from './port';

const HEARTBEAT_MS = 1000;

const waitingToProceed: ((obstacle?: Obstacle) => void)[] = [];
const leaveToProceed = () => new Promise<Obstacle | undefined>((resolve) => waitingToProceed.push(resolve));
const transforming = new Map<number, (answer: Transformed) => void>();
let transforms = 0;
let answers: Answers;

const transformOnHost: Transform = async (source, options) => {
  const id = transforms++;
  send({ type: 'transform', id, source, options });
  const answer = await new Promise<Transformed>((resolve) => transforming.set(id, resolve));
  transforming.delete(id);
  if ('failure' in answer) throw answer.failure;
  return answer.result;
};

export function serve(socketToZygote: [number, number]): void {
  const start = (settings: RunSettings) =>
    new Promise<ReturnType<Calls['start']>>((resolve, reject) => {
      const warn = (text: string) => send({ type: 'warning', text });
      withSession(settings, warn, (session) => {
        session.zygote.adopt(socketToZygote);
        session.sources.onRead = (path) => send({ type: 'read', path });
        answers = answersOf(session, settings, leaveToProceed);
        resolve({ release: release() });
        // The session lasts as long as the guest.
        return new Promise(() => {});
      }).catch(reject);
    });

  transformWith(transformOnHost);
  listen((message) => {
    if (message.type === 'proceed') return waitingToProceed.shift()?.(message.obstacle);
    if (message.type === 'transformed') return transforming.get(message.id)?.(message);
    (message.name === 'start' ? start : answers[message.name])(message.argument as never).then(
      (value) => send({ type: 'answer', value }),
      (error) => send({ type: 'refusal', text: errorText(error) }),
    );
  });
  setInterval(() => send({ type: 'alive' }), HEARTBEAT_MS);
}
